#!/usr/bin/env bash
# Tests `kishon bench run --slurm` and `kishon conquer --slurm` against a real Slurm.
#
#     scripts/test_slurm.sh target/debug/kishon
#
# It installs Debian's slurm-wlm if need be, and starts a cluster of one node on 127.0.0.1, which
# lives in a temporary folder and checks no credentials. Slurm's daemons need root.
set -euo pipefail

((EUID == 0)) || exec sudo "$0" "$@"
# The daemons listen on the address of the host's name, so that name must lead to 127.0.0.1.
if [[ $(getent ahostsv4 "$(hostname)") != "127.0.0.1 "* && $(hostname) != localhost ]]; then
    exec unshare --uts sh -c 'hostname localhost && exec "$@"' sh "$0" "$@"
fi
"$(dirname "$0")/apt_install.sh" slurm-wlm

kishon=$(realpath "$1")
benchmarks=$(realpath "$(dirname "$0")/../benchmarks")
folder=$(mktemp -d)
readonly kishon benchmarks folder
daemons=()
runner=
export SLURM_CONF=$folder/slurm.conf
cd "$folder"

fail() {
    echo "FAILED: $*" >&2
    tail -n 20 ./*.log >&2
    exit 1
}

expect() {
    [[ $2 == "$3" ]] || fail "$1: expected '$3', got '$2'"
}

# Repeats a command until it succeeds.
await() {
    local deadline=$((SECONDS + 120))
    until "$@"; do
        ((SECONDS < deadline)) || fail "waited in vain for: $*"
        sleep 0.1
    done
}

node_is_idle() { [[ $(sinfo --noheader --format=%t --partition=main 2> /dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }
results_in() { find "$1" -name result.json | wc -l; }
has_results() { (($(results_in "$1") >= $2)); }
is_gone() { ! kill -0 "$1" 2> /dev/null; }
free_ports() {
    python3 -c 'import socket
sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
print(*(it.getsockname()[1] for it in sockets))'
}

stop_cluster() {
    [[ -z $runner ]] || kill -KILL "$runner" 2> /dev/null || true
    if ((${#daemons[@]} > 0)); then
        scancel --me || true
        for _ in {1..50}; do queue_is_empty || sleep 0.1; done
        kill "${daemons[@]}" || true
        wait "${daemons[@]}" || true
    fi
    rm -rf "$folder"
}

start_cluster() {
    local controller_port node_port
    read -r controller_port node_port < <(free_ports)
    mkdir state spool
    cat > slurm.conf << EOF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/none
CredType=cred/none
# A requeued task waits this many seconds, by default 120.
AuthInfo=cred_expire=5
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdParameters=config_overrides
MaxArraySize=64
NodeName=node NodeAddr=127.0.0.1 CPUs=32 RealMemory=4096
PartitionName=main Nodes=node Default=YES
PartitionName=other Nodes=node
EOF
    slurmctld -D > slurmctld.log 2>&1 &
    daemons+=($!)
    slurmd -D -N node > slurmd.log 2>&1 &
    daemons+=($!)
    await node_is_idle
}

# 100 formulas, half of them satisfiable, and a solver that calls them all unsatisfiable. While the
# file `trap` is there, the first runs hang, and each leaves its process under its task's name.
make_batch() {
    mkdir "in \$(x) 100%" hung
    for number in {10..59}; do
        printf 'p cnf 2 2\n1 0\n-1 2 0\n' > "in \$(x) 100%/$number 'sat'.cnf"
        printf 'p cnf 1 2\n1 0\n-1 0\n' > "in \$(x) 100%/$number \"unsat\".cnf"
    done
    cat > planted << 'EOF'
echo "$1" >> starts
case $1 in */1[01]\ *) if [ -e trap ]; then
    echo $$ > "hung/${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
    exec sleep 600
fi ;; esac
echo s UNSATISFIABLE
EOF
    batch=("$kishon" bench run "in \$(x) 100%" --time-limit 600 --memory-limit 500
        --solver 'kishon=kishon {}' --solver 'planted=sh planted {}')
}

four_runs_hang() { (($(find hung -type f -size +0 | wc -l) == 4)); }

answers_in() {
    "$kishon" bench report "$1" > /dev/null || true
    python3 -c 'import csv, sys
for row in csv.DictReader(open(sys.argv[1])):
    print(*(row[name] for name in ("instance", "solver", "status", "verified", "fault")))' \
        "$1/results.csv"
}

test_interruption() {
    touch trap
    "${batch[@]}" --out remote --slurm --partition other --account lab > runner.log 2>&1 &
    runner=$!
    await four_runs_hang
    expect "partition and account" "$(squeue --noheader --format='%P %a' | sort -u)" "other lab"
    kill -INT "$runner"
    local code=0 pid
    wait "$runner" || code=$?
    expect "exit code after Ctrl-C" "$code" 1
    queue_is_empty || fail "tasks are left after Ctrl-C"
    while read -r pid; do await is_gone "$pid"; done < <(cat hung/*)
    rm hung/*
}

test_lost_tasks_and_a_killed_runner() {
    "${batch[@]}" --out remote --slurm > runner.log 2>&1 &
    runner=$!
    await four_runs_hang
    await has_results remote 150
    kill -KILL "$runner"
    wait "$runner" 2> /dev/null || true
    "${batch[@]}" --out remote --slurm > runner.log 2>&1 &
    runner=$!
    rm trap
    local tasks code=0
    mapfile -t tasks < <(ls hung)
    scancel "${tasks[0]}"
    scancel --signal=KILL --full "${tasks[1]}"
    scontrol requeue "${tasks[2]},${tasks[3]}"
    wait "$runner" || code=$?
    expect "exit code with a wrong solver" "$code" 2
    expect "results" "$(results_in remote)" 200
    expect "wrong answers" "$(grep -c '^WRONG: planted' runner.log)" 50
    "${batch[@]}" --out local > /dev/null || true
    expect "answers" "$(answers_in remote)" "$(answers_in local)"
}

test_refusal() {
    if "${batch[@]}" --out refused --slurm --partition absent 2> runner.log; then
        fail "an absent partition was accepted"
    fi
    grep -q 'invalid partition' runner.log || fail "Slurm's complaint is not passed on"
}

test_conquer() {
    local name plain
    python3 -c 'import random
random.seed(1)
print("p cnf 80 480")
for _ in range(480): print(*(random.choice((x, -x)) for x in random.sample(range(1, 81), 3)), 0)' \
        > random.cnf
    for instance in random.cnf "$benchmarks"/{queens-8.cnf,queens-8.xml,golomb-7.xml}; do
        name=$(basename "$instance")
        plain=$("$kishon" "$instance" | grep '^[so] ' | tail -n 2 || true)
        "$kishon" conquer "$instance" --cubes 8 --slurm > runner.log || true
        expect "conquer $name" "$(grep '^[so] ' runner.log | tail -n 2)" "${plain:-an answer}"
        if grep -q '^v ' runner.log; then
            "$kishon" check "$instance" --solution runner.log > /dev/null || fail "check $name"
        fi
        queue_is_empty || fail "tasks are left after conquer $name"
    done
    expect "folders left by conquer" "$(find . -name 'kishon-conquer-*')" ""
}

trap stop_cluster EXIT
for step in start_cluster make_batch test_interruption test_lost_tasks_and_a_killed_runner \
    test_refusal test_conquer; do
    "$step"
    echo "ok $step, after $SECONDS s"
done

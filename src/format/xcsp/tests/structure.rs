//! Declarations, compact lists, templates, objectives, and XML itself.

use std::sync::Arc;

use super::{
    are_distinct, assert_instance_means, assert_means, instance, over_four, parsed, with_objective,
};
use crate::model::{Constraint, VarId};

#[test]
fn declarations_give_names_and_domains() {
    let variables = "<var id='a'> -7 -2..-1 +3 </var> <var id='b' as='a'/>\
        <array id='m' size='[2][2]'><domain for='m[0][1] m[1][0..0]'>5</domain></array>\
        <array id='y' size='[2]'><domain for='y[1]'>1</domain><domain for='others'>2</domain></array>";
    let (model, names) = parsed(&instance(variables, ""));
    let describe = |var| {
        let values: Vec<i64> = model.variables.domain(var).values().collect();
        format!("{} {values:?}", names.name_of(var))
    };
    assert_eq!(
        model.variables.ids().map(describe).collect::<Vec<_>>().join("; "),
        "a [-7, -2, -1, 3]; b [-7, -2, -1, 3]; m[0][1] [5]; m[1][0] [5]; y[0] [2]; y[1] [1]"
    );
}

#[test]
fn slices_run_with_the_last_index_fastest() {
    let cube = "<array id='t' size='[2][2][2]'> 0 1 </array>";
    let fixed = "<instantiation><list>t[][1][]</list><values>0 1 1x2</values></instantiation>";
    assert_instance_means(&instance(cube, fixed), |t| [t[2], t[3], t[6], t[7]] == [0, 1, 1, 1]);
    let matrix = "<element><matrix>t[][0][]</matrix><index>1 0</index><value>1</value></element>";
    assert_instance_means(&instance(cube, matrix), |t| t[4] == 1);
}

#[test]
fn symbols_are_numbered_across_the_instance() {
    let variables = "<var id='a' type='symbolic'> red green </var>\
        <var id='b' type='symbolic'> blue green red </var>";
    let constraints = "<intension> eq(a,b) </intension>\
        <extension><list>a b</list><conflicts>(red,*)(pink,green)</conflicts></extension>";
    let text = instance(variables, constraints);
    let (_, names) = parsed(&text);
    let is_green = |value| names.spelling_of(VarId(0), value) == "green";
    assert_instance_means(&text, |values| values.iter().copied().all(is_green));
}

#[test]
fn groups_fill_in_their_parameters() {
    let sums = "<block><group><sum><list>%...</list><condition>(eq,%0)</condition></sum>\
        <args>x[]</args><args>2 x[2] add(x[3],1)</args></group></block>";
    assert_means(sums, |x| x[0] == x[1] + x[2] + x[3] && x[2] + x[3] == 1);
    let tuples = "<group><extension><list>%0 %1</list><supports>(%2,*)</supports></extension>\
        <args>x[0..1] 1</args><args>x[2..3] 2</args></group>";
    assert_means(tuples, |x| x[0] == 1 && x[2] == 2);
}

#[test]
fn a_group_shares_its_table() {
    let group = "<group><extension><list>%...</list><supports>(0,1)</supports></extension>\
        <args>x[0..1]</args><args>x[2..3]</args></group>";
    let (model, _) = parsed(&over_four(group));
    let [first, second] = [0, 1].map(|index| match &model.constraints[index].constraint {
        Constraint::Extension { table, .. } => table,
        other => panic!("{other:?}"),
    });
    assert!(Arc::ptr_eq(first, second));
}

#[test]
fn slides_move_over_their_lists() {
    let slide = |attribute, lists, template| {
        format!("<slide {attribute}>{lists}<intension>{template}</intension></slide>")
    };
    assert_means(&slide("", "<list>x[]</list>", "le(%0,%1)"), <[i64]>::is_sorted);
    assert_means(&slide("", "<list offset='2'>x[]</list>", "lt(%0,%1)"), |x| {
        x[0] < x[1] && x[2] < x[3]
    });
    assert_means(&slide("circular='true'", "<list>x[]</list>", "ne(%0,%1,%2)"), are_distinct);
    assert_means(
        &slide("", "<list collect='2'>x[0..2]</list><list>x[2..3]</list>", "eq(add(%0,%1),%2)"),
        |x| x[0] + x[1] == x[2] && x[1] + x[2] == x[3],
    );
}

#[test]
fn objectives_have_their_own_sign() {
    let weighted = "<list>x[]</list><coeffs>2x3 -5</coeffs>";
    for (kind, content, cost) in [
        ("expression", "sub(x[0],x[1])", &[-2][..]),
        ("sum", "x[]", &[9]),
        ("sum", weighted, &[4]),
        ("product", "x[]", &[18]),
        ("minimum", weighted, &[-10]),
        ("maximum", weighted, &[6]),
        ("nValues", "<list>x[]</list>", &[3]),
        ("lex", "x[2..3]", &[3, 2]),
    ] {
        let text = with_objective(&format!("<maximize type='{kind}'>{content}</maximize>"));
        assert_eq!(parsed(&text).0.objective.unwrap().cost(&[1, 3, 3, 2]).unwrap(), cost, "{kind}");
    }
}

#[test]
fn only_the_decision_annotation_is_kept() {
    let annotations = "<annotations><valHeuristic><min>x[]</min></valHeuristic>\
        <decision>x[2..3]</decision></annotations></instance>";
    let (model, _) = parsed(&over_four("").replace("</instance>", annotations));
    assert_eq!(model.decision_variables, [VarId(2), VarId(3)]);
}

#[test]
fn the_spelling_of_the_xml_does_not_matter() {
    let constraint = "<intension id='c' class=\"a b\" note='&lt;'>\r\n\
        \u{a0}&#108;t(x[0]<!-- ) -->,<![CDATA[x[1]]]>)<?skip?></intension><block/>";
    let text = format!("<?xml version='1.0'?><!DOCTYPE instance>{}<!-- -->", over_four(constraint));
    assert_instance_means(&text, |x| x[0] < x[1]);
}

#[test]
fn the_elements_may_be_in_a_namespace() {
    let text = over_four("<intension>lt(x[0],x[1])</intension>");
    let by_default = text.replace("<instance", "<instance xmlns='urn:example'");
    let prefixed = text.replace('<', "<p:").replace("<p:/", "</p:");
    let prefixed = prefixed.replace("<p:instance", "<p:instance xmlns:p='urn:example'");
    assert_instance_means(&by_default, |x| x[0] < x[1]);
    assert_instance_means(&prefixed, |x| x[0] < x[1]);
    assert!(super::read(prefixed.replace("p:intension", "other:intension").as_bytes()).is_err());
}

#[test]
fn constraints_keep_their_line_and_label() {
    let constraints = "<block note='outer'>\n<allEqual>x[]</allEqual>\n\
        <group id='g'><allEqual>%...</allEqual>\n<args>x[]</args></group></block>";
    let (model, _) = parsed(&over_four(constraints));
    let origins = model.constraints.iter().map(|stated| (stated.line, stated.label.as_deref()));
    assert_eq!(origins.collect::<Vec<_>>(), [(5, Some("outer")), (7, Some("g"))]);
}

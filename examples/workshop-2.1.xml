<!-- XCSP 2.1: three jobs share two workers. -->
<instance>
  <presentation name="workshop" format="XCSP 2.1" type="CSP"/>
  <domains nbDomains="2">
    <domain name="Hours" nbValues="5">0..4</domain>
    <domain name="Jobs" nbValues="3">1..3</domain>
  </domains>
  <variables nbVariables="4">
    <variable name="Saw" domain="Hours"/>
    <variable name="Glue" domain="Hours"/>
    <variable name="Paint" domain="Hours"/>
    <variable name="First" domain="Jobs"/>
  </variables>
  <relations nbRelations="1">
    <relation name="Drying" arity="2" nbTuples="2" semantics="conflicts">2 3|3 4</relation>
  </relations>
  <predicates nbPredicates="1">
    <predicate name="Before">
      <parameters>int A int LENGTH int B</parameters>
      <expression><functional>le(add(A,LENGTH),B)</functional></expression>
    </predicate>
  </predicates>
  <constraints nbConstraints="6">
    <constraint name="order" arity="2" scope="Saw Glue" reference="Before">
      <parameters>Saw 2 Glue</parameters>
    </constraint>
    <constraint name="drying" arity="2" scope="Glue Paint" reference="Drying"/>
    <constraint name="starts" arity="3" scope="Saw Glue Paint" reference="global:allDifferent"/>
    <constraint name="early" arity="3" scope="Saw Glue Paint" reference="global:weightedSum">
      <parameters>[{1 Saw} {1 Glue} {2 Paint}] <le/> 7</parameters>
    </constraint>
    <constraint name="first" arity="4" scope="First Saw Glue Paint" reference="global:element">
      <parameters>First [Saw Glue Paint] 0</parameters>
    </constraint>
    <constraint name="workers" arity="3" scope="Saw Glue Paint" reference="global:cumulative">
      <parameters>[{Saw 2 <nil/> 2} {Glue 1 <nil/> 1} {Paint 2 <nil/> 1}] 2</parameters>
    </constraint>
  </constraints>
</instance>

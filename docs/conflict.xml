<instance format="XCSP3" type="CSP">
  <variables>
    <var id="mode"> 0..2 </var>
    <var id="a"> 0..9 </var>
    <var id="b"> 0..9 </var>
    <var id="c"> 0..9 </var>
    <var id="d"> 0..9 </var>
  </variables>
  <constraints>
    <intension id="lead"> or(ge(mode,1),ge(a,add(d,4))) </intension>
    <intension id="order"> ge(b,add(a,1)) </intension>
    <intension id="cover"> ge(add(c,d),b) </intension>
    <intension id="load"> le(add(a,b,mul(2,c)),add(d,18)) </intension>
  </constraints>
  <annotations><decision> mode </decision></annotations>
</instance>

<nta>
  <!-- Queries and reports, with no deadline on either side. -->
  <declaration>chan Query, Report;</declaration>
  <template>
    <name>Asker</name>
    <location id="ready"/>
    <location id="waiting"/>
    <init ref="ready"/>
    <transition><source ref="ready"/><target ref="waiting"/><label kind="synchronisation">Query!</label></transition>
    <transition><source ref="waiting"/><target ref="ready"/><label kind="synchronisation">Report?</label></transition>
  </template>
  <template>
    <name>Device</name>
    <location id="idle"/>
    <location id="asked"/>
    <init ref="idle"/>
    <transition><source ref="idle"/><target ref="asked"/><label kind="synchronisation">Query?</label></transition>
    <transition><source ref="asked"/><target ref="idle"/><label kind="synchronisation">Report!</label></transition>
  </template>
  <system>system Asker, Device;</system>
</nta>

<?xml version="1.0" encoding="utf-8"?>
<nta>
  <declaration>// A device that answers each question with twice its value, after thinking for a while.
const int SOONEST = 30;
const int LATEST = 100;

chan ask, answer;
int[0,9] question;
int[0,18] result;</declaration>
  <template>
    <name>Doubler</name>
    <declaration>clock x;
int[0,9] held;</declaration>
    <location id="ready" x="0" y="0"><name x="-20" y="-34">Ready</name></location>
    <location id="thinking" x="272" y="0">
      <name x="250" y="-34">Thinking</name>
      <label kind="invariant" x="290" y="-8">x &lt;= LATEST</label>
    </location>
    <init ref="ready"/>
    <transition>
      <source ref="ready"/><target ref="thinking"/>
      <label kind="synchronisation" x="68" y="-42">ask?</label>
      <label kind="assignment" x="68" y="-25">held = question, x = 0</label>
    </transition>
    <transition>
      <source ref="thinking"/><target ref="ready"/>
      <label kind="guard" x="68" y="76">x &gt;= SOONEST</label>
      <label kind="synchronisation" x="68" y="93">answer!</label>
      <label kind="assignment" x="68" y="110">result = 2 * held</label>
      <nail x="136" y="68"/>
    </transition>
  </template>
  <template>
    <name>User</name>
    <declaration>clock y;</declaration>
    <location id="curious" x="0" y="0">
      <name x="-25" y="-34">Curious</name>
      <label kind="invariant" x="-76" y="-8">y &lt;= 100</label>
    </location>
    <location id="waiting" x="272" y="0"><name x="250" y="-34">Waiting</name></location>
    <init ref="curious"/>
    <transition>
      <source ref="curious"/><target ref="waiting"/>
      <label kind="select" x="68" y="-59">n : int[0,9]</label>
      <label kind="synchronisation" x="68" y="-42">ask!</label>
      <label kind="assignment" x="68" y="-25">question = n</label>
    </transition>
    <transition>
      <source ref="waiting"/><target ref="curious"/>
      <label kind="synchronisation" x="102" y="76">answer?</label>
      <label kind="assignment" x="102" y="93">y = 0</label>
      <nail x="136" y="68"/>
    </transition>
  </template>
  <system>system Doubler, User;</system>
</nta>

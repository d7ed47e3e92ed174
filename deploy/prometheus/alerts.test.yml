# For `promtool test rules`. Each alert must fire, and must stay quiet on a near miss. No `exp_alerts` means quiet.
rule_files:
  - alerts.yml

tests:
  - name: a failure on a real rig, until it is 15 minutes old
    interval: 1m
    input_series:
      - { series: 'railbench_runs_total{rig="desk", verdict="fail"}', values: 0x4 1x25 }
      - { series: 'railbench_runs_total{rig="desk", verdict="pass"}', values: 0+1x30 }
      - { series: 'railbench_runs_total{rig="virtual", verdict="fail"}', values: 0+1x30 }
    alert_rule_test:
      - { alertname: RailbenchRunFailed, eval_time: 4m }
      - alertname: RailbenchRunFailed
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, rig: desk, verdict: fail }
            exp_annotations: { summary: A run failed on desk. }
      - { alertname: RailbenchRunFailed, eval_time: 25m }

  - name: the third inconclusive run, but not the second
    interval: 1m
    input_series:
      - { series: 'railbench_runs_total{rig="desk", verdict="inconclusive"}', values: 0x60 1x9 2x9 3x9 }
      - { series: 'railbench_runs_total{rig="virtual", verdict="inconclusive"}', values: 0+1x90 }
    alert_rule_test:
      - { alertname: RailbenchRunsInconclusive, eval_time: 75m }
      - alertname: RailbenchRunsInconclusive
        eval_time: 85m
        exp_alerts:
          - exp_labels: { severity: warning, rig: desk, verdict: inconclusive }
            exp_annotations: { summary: Three or more runs on desk were inconclusive within an hour. }

  - name: a lost link, but not a count that a restart resets
    interval: 1m
    input_series:
      - { series: 'railbench_link_errors_total{rig="desk", link="can", kind="lost"}', values: 2x2 0x2 1x5 }
      - { series: 'railbench_link_errors_total{rig="desk", link="can", kind="corrupt"}', values: 0+1x11 }
    alert_rule_test:
      - { alertname: RailbenchLinkLost, eval_time: 5m }
      - alertname: RailbenchLinkLost
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical, rig: desk, link: can, kind: lost }
            exp_annotations: { summary: The link can of desk was lost during a run. }

  - name: 2% of bad frames, but not 0.5%, foreign frames or an idle link
    interval: 1m
    input_series:
      - { series: 'railbench_link_frames_total{rig="desk", link="serial", direction="received"}', values: 0+1000x10 }
      - { series: 'railbench_link_errors_total{rig="desk", link="serial", kind="corrupt"}', values: 0+20x10 }
      - { series: 'railbench_link_frames_total{rig="desk", link="can", direction="received"}', values: 0+1000x10 }
      - { series: 'railbench_link_errors_total{rig="desk", link="can", kind="corrupt"}', values: 0+5x10 }
      - { series: 'railbench_link_errors_total{rig="desk", link="can", kind="unknown"}', values: 0+900x10 }
      - { series: 'railbench_link_frames_total{rig="idle", link="can", direction="received"}', values: 0x10 }
      - { series: 'railbench_link_errors_total{rig="idle", link="can", kind="corrupt"}', values: 0x10 }
    alert_rule_test:
      - { alertname: RailbenchLinkNoisy, eval_time: 2m }
      - alertname: RailbenchLinkNoisy
        eval_time: 8m
        exp_alerts:
          - exp_labels: { severity: warning, rig: desk, link: serial }
            exp_annotations: { summary: Over 1% of the frames on the link serial of desk are bad. }

  - name: a daemon that stays away, but not one that restarts
    interval: 1m
    input_series:
      - { series: 'up{job="railbench", instance="127.0.0.1:9464"}', values: 1 0 1 1 0 0 0 }
      - { series: 'up{job="other", instance="127.0.0.1:9100"}', values: 0x6 }
    alert_rule_test:
      - { alertname: RailbenchDown, eval_time: 1m }
      - alertname: RailbenchDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, job: railbench, instance: "127.0.0.1:9464" }
            exp_annotations: { summary: "The daemon at 127.0.0.1:9464 cannot be scraped." }

  - name: 2% of ticks late, but not one in 300 or an idle rig
    interval: 1m
    input_series:
      - { series: 'railbench_tick_lateness_seconds_bucket{rig="desk", le="0.01"}', values: 0+294x10 }
      - { series: 'railbench_tick_lateness_seconds_bucket{rig="desk", le="0.02"}', values: 0+300x10 }
      - { series: 'railbench_tick_lateness_seconds_bucket{rig="desk", le="+Inf"}', values: 0+300x10 }
      - { series: 'railbench_tick_lateness_seconds_bucket{rig="rack", le="0.01"}', values: 0+299x10 }
      - { series: 'railbench_tick_lateness_seconds_bucket{rig="rack", le="0.02"}', values: 0+300x10 }
      - { series: 'railbench_tick_lateness_seconds_bucket{rig="rack", le="+Inf"}', values: 0+300x10 }
      - { series: 'railbench_tick_lateness_seconds_bucket{rig="idle", le="0.02"}', values: 0x10 }
      - { series: 'railbench_tick_lateness_seconds_bucket{rig="idle", le="+Inf"}', values: 0x10 }
    alert_rule_test:
      - { alertname: RailbenchTicksLate, eval_time: 2m }
      - alertname: RailbenchTicksLate
        eval_time: 8m
        exp_alerts:
          - exp_labels: { severity: warning, rig: desk }
            exp_annotations: { summary: Over 1% of the ticks on desk are more than 10 ms late. }

  - name: the third disturbance, but not the second
    interval: 1m
    input_series:
      - { series: 'railbench_disturbances_total{rig="desk"}', values: 0x15 1 2 2 3 3 }
    alert_rule_test:
      - { alertname: RailbenchDisturbed, eval_time: 18m }
      - alertname: RailbenchDisturbed
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, rig: desk }
            exp_annotations: { summary: Runs on desk keep being held up by the host or a link. }

  - name: a disk just under 1 GiB, but not just over
    interval: 1m
    input_series:
      - { series: railbench_data_free_bytes, values: 1100000000x4 1000000000x4 }
    alert_rule_test:
      - { alertname: RailbenchDiskLow, eval_time: 4m }
      - alertname: RailbenchDiskLow
        eval_time: 8m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "Less than 1 GiB is left for runs, and none can pass on a full disk." }

  - name: streams that stay open, but not a burst
    interval: 1m
    input_series:
      - { series: railbench_streams, values: 256 256 200x6 201x6 }
    alert_rule_test:
      - { alertname: RailbenchStreamsNearLimit, eval_time: 1m }
      - { alertname: RailbenchStreamsNearLimit, eval_time: 8m }
      - alertname: RailbenchStreamsNearLimit
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: Over 200 of the daemon's 256 streams are open. }

  - name: many refusals, but not a few
    interval: 1m
    input_series:
      - { series: railbench_requests_denied_total, values: 0+1x9 15+5x5 }
    alert_rule_test:
      - { alertname: RailbenchRequestsDenied, eval_time: 9m }
      - alertname: RailbenchRequestsDenied
        eval_time: 14m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: Over 10 requests were refused for their token within 5 minutes. }

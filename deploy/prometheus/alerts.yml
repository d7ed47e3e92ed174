groups:
  - name: railbench-runs
    rules:
      # Virtual runs are left out: they judge no real device, and mutants fail there on purpose.
      - alert: RailbenchRunFailed
        expr: increase(railbench_runs_total{verdict="fail", rig!="virtual"}[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: A run failed on {{ $labels.rig }}.

      # One is normal, since a stopped run is inconclusive too.
      - alert: RailbenchRunsInconclusive
        expr: round(increase(railbench_runs_total{verdict="inconclusive", rig!="virtual"}[1h])) >= 3
        labels: { severity: warning }
        annotations:
          summary: Three or more runs on {{ $labels.rig }} were inconclusive within an hour.

  - name: railbench-links
    rules:
      # Not railbench_link_up, which is also 0 between runs.
      - alert: RailbenchLinkLost
        expr: increase(railbench_link_errors_total{kind="lost"}[15m]) > 0
        labels: { severity: critical }
        annotations:
          summary: The link {{ $labels.link }} of {{ $labels.rig }} was lost during a run.

      # Unknown frames are left out: a shared bus carries other devices' traffic.
      - alert: RailbenchLinkNoisy
        expr: >
          sum without (kind) (rate(railbench_link_errors_total{kind=~"corrupt|repeated|dropped"}[5m]))
          > 0.01 * sum without (direction) (rate(railbench_link_frames_total[5m]))
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: Over 1% of the frames on the link {{ $labels.link }} of {{ $labels.rig }} are bad.

  - name: railbench-host
    rules:
      - alert: RailbenchDown
        expr: up{job="railbench"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The daemon at {{ $labels.instance }} cannot be scraped.

      # A quarter of the 40 ms at which the bench counts its host as stalled.
      - alert: RailbenchTicksLate
        expr: histogram_quantile(0.99, rate(railbench_tick_lateness_seconds_bucket[5m])) > 0.01
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: Over 1% of the ticks on {{ $labels.rig }} are more than 10 ms late.

      - alert: RailbenchDisturbed
        expr: round(increase(railbench_disturbances_total[15m])) >= 3
        labels: { severity: warning }
        annotations:
          summary: Runs on {{ $labels.rig }} keep being held up by the host or a link.

      - alert: RailbenchDiskLow
        expr: railbench_data_free_bytes < 2^30
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: Less than 1 GiB is left for runs, and none can pass on a full disk.

      - alert: RailbenchStreamsNearLimit
        expr: railbench_streams > 200
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Over 200 of the daemon's 256 streams are open.

      - alert: RailbenchRequestsDenied
        expr: increase(railbench_requests_denied_total[5m]) > 10
        labels: { severity: warning }
        annotations:
          summary: Over 10 requests were refused for their token within 5 minutes.

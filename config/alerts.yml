# Example Prometheus rules, for a scrape job named "seamline" that reaches every process.
# docs/operations.md says what to do about each.
groups:
  - name: seamline
    rules:
      - alert: SeamlineDown
        expr: up{job="seamline"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} does not answer.'

      - alert: SeamlineNotReady
        expr: seamline_ready == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} is not making progress. Its /readyz says why.'

      - alert: SeamlineViewIncomplete
        expr: min by (view) (seamline_view_complete) == 0 unless on (view) (seamline_view_building == 1)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: 'Answers from {{ $labels.view }} are not complete. "seamline status" gives the reason.'

      - alert: SeamlinePartitionHalted
        expr: max by (stream) (seamline_partitions_halted) > 0
        labels: { severity: critical }
        annotations:
          summary: 'The topic of {{ $labels.stream }} was recreated. Go on with "seamline adopt".'

      - alert: SeamlineDataLost
        expr: max by (stream) (seamline_losses_unacknowledged) > 0
        labels: { severity: critical }
        annotations:
          summary: 'Records of {{ $labels.stream }} were lost. Accept that with "seamline acknowledge".'

      - alert: SeamlineDrift
        expr: max by (stream) (max_over_time(seamline_drift_groups[1h])) > 0
        labels: { severity: critical }
        annotations:
          summary: 'Speed and batch disagreed on {{ $labels.stream }}. Run "seamline verify".'

      - alert: SeamlineLagging
        expr: sum by (stream) (max by (stream, partition) (seamline_lag_offsets)) > 100000
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.stream }} is {{ $value }} offsets behind its log.'

      - alert: SeamlineRunsFailing
        expr: sum by (stream) (increase(seamline_runs_total{outcome="failed"}[30m])) >= 2
        labels: { severity: warning }
        annotations:
          summary: 'Batch runs of {{ $labels.stream }} are failing. "seamline status" has the error.'

      # Three quarters of the cap, at which the delta log is trimmed and views wait for a run.
      - alert: SeamlineDeltaLogLarge
        expr: max by (stream, partition) (seamline_delta_log_bytes) > 24 * 1024 * 1024
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'No run is trimming the delta log of {{ $labels.stream }}. Check the batch role.'

      - alert: SeamlineRejecting
        expr: >
          sum by (stream) (rate(seamline_rejects_total[10m]))
          / sum by (stream) (rate(seamline_records_total[10m])) > 0.01
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'Over 1% of {{ $labels.stream }} cannot be decoded. See "seamline rejects".'

      - alert: SeamlineSocketsNearLimit
        expr: seamline_sockets > 16000
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} has {{ $value }} websockets of 20,000. Add a serving process.'

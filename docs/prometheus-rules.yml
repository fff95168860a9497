# Example alert rules for Tocsin units that are scraped as the job "tocsin". See monitoring.md.
groups:
  - name: tocsin
    rules:
      - alert: EasUnitDown
        expr: up{job="tocsin"} == 0
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer"

      - alert: EasLoopStopped
        expr: rate(tocsin_loop_ticks_total[3m]) == 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} answers, but its control loop has stopped"

      - alert: EasTooFewSources
        # 47 CFR 11.52(d): two sources must be monitored.
        expr: sum by (job, instance) (tocsin_input_up{role="monitor"} * (1 - tocsin_input_silent) * (1 - tocsin_input_noise)) < 2
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} hears fewer than two sources"

      - alert: EasAlarm
        expr: tocsin_alarm_active == 1
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} {{ $labels.station }} has the alarm {{ $labels.code }}"

      - alert: EasAlertHeld
        expr: tocsin_alerts_waiting{state="held"} > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "An alert waits for the operator at {{ $labels.instance }} {{ $labels.station }}"

      - alert: EasOnAirTooLong
        expr: tocsin_on_air == 1
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} {{ $labels.station }} has replaced the program for ten minutes"

      - alert: EasClockWrong
        expr: abs(tocsin_status_timestamp_seconds - timestamp(tocsin_status_timestamp_seconds)) > 60
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "The clock of {{ $labels.instance }} is over a minute off"

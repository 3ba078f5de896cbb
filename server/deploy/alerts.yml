groups:
  - name: groomd
    rules:
      - alert: GroomdDown
        expr: up{job="groomd"} == 0 or groomd_healthy == 0
        for: 2m
        annotations:
          summary: "{{ $labels.instance }} cannot draw"
      - alert: GroomdRefusing
        expr: >
          sum by (instance) (rate(groomd_requests_total{status=~"429|5.."}[5m]))
          / sum by (instance) (rate(groomd_requests_total[5m])) > 0.01
        for: 10m
        annotations:
          summary: "{{ $labels.instance }} refuses or fails over 1% of its requests"
      - alert: GroomdBusy
        expr: rate(groomd_render_seconds_total[15m]) > 0.7
        for: 30m
        annotations:
          summary: "{{ $labels.instance }} draws for over 70% of the time; add a replica"
      - alert: GroomdDeviceLost
        expr: increase(groomd_device_losses_total[1h]) > 0
        annotations:
          summary: "{{ $labels.instance }} has lost its device within the last hour"

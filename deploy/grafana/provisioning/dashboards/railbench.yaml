apiVersion: 1
providers:
  - name: railbench
    folder: Railbench
    type: file
    options:
      path: /etc/grafana/dashboards

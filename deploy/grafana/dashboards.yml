apiVersion: 1
providers:
  - name: pharmsched
    type: file
    options:
      path: /etc/grafana/dashboards

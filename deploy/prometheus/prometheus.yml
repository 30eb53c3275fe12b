global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: pharmsched  # the alerts know the exporter by this name
    static_configs:
      - targets: ["exporter:9808"]

# Alerts reach nobody until this names your Alertmanager.
alerting:
  alertmanagers:
    - static_configs:
        - targets: []

global:
  # An emergency stop is over in seconds; a longer interval would miss it.
  scrape_interval: 1s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: railbench
    static_configs:
      - targets: ["127.0.0.1:9464"]
    # For a daemon with TLS and tokens. A viewer's token is enough.
    # scheme: https
    # tls_config: { ca_file: ca.pem }
    # authorization: { credentials_file: viewer.token }

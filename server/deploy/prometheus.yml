# Scrape each replica, not the balancer.
rule_files:
  - alerts.yml

scrape_configs:
  - job_name: groomd
    scrape_interval: 15s
    # With a token file, give Prometheus a read-only token:
    # authorization:
    #   credentials_file: /etc/prometheus/groomd-token
    static_configs:
      - targets: ["127.0.0.1:8080"]

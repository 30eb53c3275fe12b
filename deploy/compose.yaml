# See docs/operate/deployment.md. Put the passwords into secrets/ first.
name: pharmsched

x-pharmsched: &pharmsched
  image: pharmsched
  pull_policy: never
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    PHARMSCHED_BROKER: redis://pharmsched@redis:6379?password_file=/run/secrets/redis-password
    PHARMSCHED_LOG_FORMAT: json
  secrets: [redis-password]
  depends_on:
    redis: {condition: service_healthy}

services:
  redis:
    image: redis:7.2
    restart: unless-stopped
    user: redis
    command: [sh, /etc/pharmsched/start.sh, /run/secrets/redis-password]
    secrets: [redis-password]
    volumes:
      - ./redis/start.sh:/etc/pharmsched/start.sh:ro
      - redis:/data
    healthcheck:
      test: [CMD, sh, -c, 'REDISCLI_AUTH=$$(cat /run/secrets/redis-password) redis-cli -p 6379 --user pharmsched ping | grep -q PONG']
      interval: 5s

  worker:
    <<: *pharmsched
    build: {context: .., dockerfile: deploy/Dockerfile}
    restart: unless-stopped
    command: [worker, --workers, "2", --health-file, /tmp/healthy]
    stop_grace_period: 70s  # a task may take 60
    deploy:
      replicas: 2
    healthcheck:
      test: [CMD, sh, -c, "find /tmp/healthy -mmin -1 | grep -q ."]
      start_period: 2m

  exporter:
    <<: *pharmsched
    restart: unless-stopped
    command: [metrics, --host, 0.0.0.0, --port, "9808"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:9808/healthz')"]

  # Behind a proxy, add --allow-host with its name.
  board:
    <<: *pharmsched
    restart: unless-stopped
    command: [serve, /data, --host, 0.0.0.0, --port, "8750", --token-file, /run/secrets/board-token]
    stop_grace_period: 90s  # its searches write their best plans
    ports: ["127.0.0.1:8750:8750"]
    secrets: [redis-password, board-token]
    volumes: [./data:/data]

  # docker compose run --rm plan
  plan:
    <<: *pharmsched
    profiles: [plan]
    entrypoint: [pharmsched-nightly]
    command: [/data/plant.xlsx, /data/plan, --time-limit, "600"]
    volumes: [./data:/data]

  prometheus:
    image: prom/prometheus:v2.53.0
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  grafana:
    image: grafana/grafana:11.1.0
    restart: unless-stopped
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana-password
    secrets: [grafana-password]
    volumes:
      - ./grafana/datasource.yml:/etc/grafana/provisioning/datasources/pharmsched.yml:ro
      - ./grafana/dashboards.yml:/etc/grafana/provisioning/dashboards/pharmsched.yml:ro
      - ./grafana/dashboard.json:/etc/grafana/dashboards/pharmsched.json:ro
      - grafana:/var/lib/grafana

secrets:
  redis-password: {file: ./secrets/redis-password}
  board-token: {file: ./secrets/board-token}
  grafana-password: {file: ./secrets/grafana-password}

volumes:
  redis:
  prometheus:
  grafana:

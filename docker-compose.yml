# headrace on a Temporal cluster. docs/operations.md says how to use it.
name: headrace

x-headrace: &headrace
  build: { context: ., target: cpu }
  init: true
  environment: &settings
    TEMPORAL_ADDRESS: temporal:7233
    TEMPORAL_NAMESPACE: headrace
    HEADRACE_UI_URL: http://127.0.0.1:8233
    CLICKHOUSE_URL: http://headrace:${CLICKHOUSE_PASSWORD:-compose-network-only}@clickhouse:8123
  # Every container must see the state folder and the specs at the same paths.
  volumes:
    - state:/state
    - ${HEADRACE_PROJECT:-./examples}:/project
  depends_on:
    temporal-namespace: { condition: service_completed_successfully }
    clickhouse: { condition: service_healthy }

x-checks: &checks
  interval: 10s
  timeout: 5s
  retries: 6
  start_period: 60s

x-worker: &worker
  <<: *headrace
  restart: unless-stopped
  # Time for running steps to save a checkpoint.
  stop_grace_period: 30s
  healthcheck:
    <<: *checks
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9464/health').then((r) => process.exit(r.ok ? 0 : 1))"]

services:
  postgres:
    image: postgres:16.15
    restart: unless-stopped
    environment:
      POSTGRES_USER: temporal
      POSTGRES_PASSWORD: &postgres-password ${POSTGRES_PASSWORD:-compose-network-only}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      <<: *checks
      # Over TCP, because the first start listens on a socket for a while before it restarts.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, temporal]

  # Runs at every start, and so also migrates the schema after an upgrade.
  temporal-schema:
    image: &temporal-tools temporalio/admin-tools:1.32.1
    depends_on:
      postgres: { condition: service_healthy }
    environment:
      SQL_PASSWORD: *postgres-password
    entrypoint: [/bin/sh, -euc]
    command:
      - |
        for pair in temporal:temporal temporal_visibility:visibility; do
          tool="temporal-sql-tool --plugin postgres12 --ep postgres -p 5432 -u temporal --db $${pair%:*}"
          $$tool create
          $$tool setup-schema -v 0.0
          $$tool update-schema -d "/etc/temporal/schema/postgresql/v12/$${pair#*:}/versioned"
        done

  temporal:
    image: temporalio/server:1.32.1
    restart: unless-stopped
    depends_on:
      temporal-schema: { condition: service_completed_successfully }
    environment:
      DB: postgres12
      DB_PORT: '5432'
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: temporal
      POSTGRES_PWD: *postgres-password
      BIND_ON_IP: 0.0.0.0
      DYNAMIC_CONFIG_FILE_PATH: /etc/temporal/headrace.yaml
    configs:
      - { source: temporal-tuning, target: /etc/temporal/headrace.yaml }
    ports:
      - 127.0.0.1:7233:7233
    healthcheck:
      <<: *checks
      test: [CMD, nc, -z, 127.0.0.1, '7233']

  # Workers register the search attributes themselves.
  temporal-namespace:
    image: *temporal-tools
    depends_on:
      temporal: { condition: service_healthy }
    environment:
      TEMPORAL_ADDRESS: temporal:7233
    entrypoint: [/bin/sh, -uc]
    command:
      - |
        for try in $$(seq 30); do
          temporal operator namespace describe --namespace headrace && exit 0
          temporal operator namespace create --namespace headrace --retention 90d
          sleep 2
        done
        exit 1

  temporal-ui:
    image: temporalio/ui:2.54.1
    restart: unless-stopped
    depends_on:
      temporal: { condition: service_healthy }
    environment:
      TEMPORAL_ADDRESS: temporal:7233
      TEMPORAL_DEFAULT_NAMESPACE: headrace
    ports:
      - 127.0.0.1:8233:8080
    healthcheck:
      <<: *checks
      test: [CMD, wget, --quiet, --spider, 'http://127.0.0.1:8080']

  clickhouse:
    image: clickhouse/clickhouse-server:26.3.32.14
    restart: unless-stopped
    environment:
      CLICKHOUSE_USER: headrace
      CLICKHOUSE_PASSWORD: ${CLICKHOUSE_PASSWORD:-compose-network-only}
    ulimits:
      nofile: 262144
    volumes:
      - clickhouse:/var/lib/clickhouse
    healthcheck:
      <<: *checks
      test: [CMD, wget, --quiet, --spider, 'http://127.0.0.1:8123/ping']

  # docker compose up --scale worker=4
  worker:
    <<: *worker
    command: [worker, --queues, 'light,heavy', --jobs, '${HEADRACE_WORKER_JOBS:-2}', --listen, '0.0.0.0:9464']

  # docker compose --profile gpu up
  gpu-worker:
    <<: *worker
    profiles: [gpu]
    build: { context: ., target: gpu }
    environment:
      <<: *settings
      HEADRACE_DEVICE: cuda
    command: [worker, --queues, gpu, --jobs, '1', --listen, '0.0.0.0:9464']
    deploy:
      resources:
        reservations:
          devices:
            - { driver: nvidia, count: 1, capabilities: [gpu] }

  # It refuses to start without a token.
  job-api:
    <<: *headrace
    restart: on-failure:3
    environment:
      <<: *settings
      HEADRACE_API_TOKEN: ${HEADRACE_API_TOKEN:-}
    command: [serve, --host, 0.0.0.0, --port, '8470', --datasets, /project]
    ports:
      - 127.0.0.1:8470:8470
    healthcheck:
      <<: *checks
      test: [CMD, node, -e, "fetch('http://127.0.0.1:8470/health').then((r) => process.exit(r.ok ? 0 : 1))"]

  # docker compose run --rm cli run SPEC
  cli:
    <<: *headrace
    profiles: [cli]

configs:
  temporal-tuning:
    content: |
      history.transferProcessorMaxPollRPS:
        - value: 1000

volumes:
  postgres:
  clickhouse:
  state:

# One service on SQLite:   docker compose up
# With PostgreSQL and Dask: docker compose --profile cluster up --scale dask-worker=4 cluster-api
# docs/operations.md explains both.
name: cellmarket

x-process: &process
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 40s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-access: &access
  # Without a value here, each is taken from your shell or from .env, if it is set there.
  CELLMARKET_API_KEYS:
  CELLMARKET_ALLOWED_HOSTS:
  CELLMARKET_CORS_ORIGINS:
  CELLMARKET_ROOT_PATH:
  # Safe only while the port is published on 127.0.0.1. Remove this line before you widen that.
  CELLMARKET_ALLOW_NO_KEYS: "true"

x-ports: &ports
  - "127.0.0.1:${PORT:-8000}:8000"

x-cluster: &cluster
  CELLMARKET_DATABASE_URL: postgresql://cellmarket@postgres/cellmarket
  PGPASSWORD: ${POSTGRES_PASSWORD:-}
  CELLMARKET_DASK_SCHEDULER: tcp://scheduler:8786

services:
  api:
    <<: *process
    environment: *access
    ports: *ports
    volumes: ["data:/data"]

  cluster-api:
    <<: *process
    profiles: [cluster]
    environment:
      <<: [*access, *cluster]
      CELLMARKET_RUN_WORKER: "false"
    ports: *ports
    networks: [default, database]
    depends_on: [postgres, worker]

  # Each takes one job at a time and spreads its chunks over the Dask workers.
  worker:
    <<: *process
    profiles: [cluster]
    command: [cellmarket, worker]
    environment: *cluster
    healthcheck: {disable: true}
    networks: [database, dask]
    depends_on: [postgres, scheduler, dask-worker]

  # Runs any code it is sent. Never publish its port.
  scheduler:
    <<: *process
    profiles: [cluster]
    command: [dask, scheduler, --port, "8786", --no-dashboard, --dashboard-address, "127.0.0.1:0"]
    healthcheck: {disable: true}
    networks: [dask]

  dask-worker:
    <<: *process
    profiles: [cluster]
    command: [dask, worker, "tcp://scheduler:8786", --nthreads, "1",
              --memory-limit, "${DASK_WORKER_MEMORY:-2GB}", --no-dashboard, --dashboard-address, "127.0.0.1:0"]
    healthcheck: {disable: true}
    networks: [dask]
    depends_on: [scheduler]
    deploy:
      replicas: 2
      # Dask restarts a worker that nears its --memory-limit; this stops one that outruns Dask.
      resources: {limits: {memory: "${DASK_WORKER_MEMORY:-2GB}"}}

  postgres:
    image: postgres:15
    profiles: [cluster]
    restart: unless-stopped
    environment:
      POSTGRES_USER: cellmarket
      # PostgreSQL refuses to create its database while this is empty.
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, cellmarket]
      interval: 5s
    networks: [database]
    volumes: ["postgres:/var/lib/postgresql/data"]

networks:
  database: {internal: true}
  dask: {internal: true}

volumes:
  data:
  postgres:

# Redis, an S3 server, the five stages and the web server. See docs/deployment.md for the three secrets that it needs.

x-service: &service
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-crawldex: &crawldex
  <<: *service
  build: &build
    context: .
    dockerfile: infra/Dockerfile
  init: true
  # Time to finish the batches in hand after SIGTERM.
  stop_grace_period: 60s
  depends_on:
    redis: { condition: service_healthy }
    minio: { condition: service_healthy }

x-stores: &stores
  REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379
  S3_ENDPOINT: http://minio:9000
  S3_BUCKET: ${S3_BUCKET:-crawldex}
  AWS_ACCESS_KEY_ID: crawldex
  AWS_SECRET_ACCESS_KEY: ${MINIO_PASSWORD:?set it in .env}
  AWS_REGION: us-east-1
  AWS_EC2_METADATA_DISABLED: "true"

x-health: &health
  interval: 10s
  timeout: 8s
  retries: 6
  start_period: 30s

x-worker: &worker
  <<: *crawldex
  environment: *stores
  expose: ["9464"]
  healthcheck:
    <<: *health
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9464/healthz').then((r) => process.exit(r.ok ? 0 : 1))"]

services:
  fetcher:
    <<: *worker
    build:
      <<: *build
      args: { BROWSER: "${FETCHER_BROWSER:-}" }
    command: crawldex worker fetcher --metrics-port 9464 --host 0.0.0.0

  cleaner:
    <<: *worker
    command: crawldex worker cleaner --metrics-port 9464 --host 0.0.0.0

  tokenizer:
    <<: *worker
    command: crawldex worker tokenizer --metrics-port 9464 --host 0.0.0.0

  indexer:
    <<: *worker
    command: crawldex worker indexer --metrics-port 9464 --host 0.0.0.0

  # Idle until the index has a model. The volume keeps that and ONNX Runtime, which the web server needs too.
  embedder:
    <<: *worker
    command: crawldex worker embedder --metrics-port 9464 --host 0.0.0.0
    environment:
      <<: *stores
      CRAWLDEX_EMBEDDING_KEY:
    volumes: ["models:/home/node"]

  web:
    <<: *crawldex
    command: crawldex serve --no-workers --port 7700 --host 0.0.0.0
    environment:
      <<: *stores
      CRAWLDEX_ADMIN_TOKEN: ${CRAWLDEX_ADMIN_TOKEN:?set it in .env}
      CRAWLDEX_SEARCH_TOKEN:
      CRAWLDEX_EMBEDDING_KEY:
    volumes: ["models:/home/node"]
    ports: ["${WEB_ADDRESS:-127.0.0.1:7700}:7700"]
    healthcheck:
      <<: *health
      test: [CMD, node, -e, "fetch('http://127.0.0.1:7700/healthz').then((r) => process.exit(r.ok ? 0 : 1))"]

  redis:
    <<: *service
    image: ${REDIS_IMAGE:-redis:7.4-alpine}
    user: redis
    command:
      - redis-server
      - --appendonly
      - "yes"
      - --save
      - ""
      - --maxmemory-policy
      - noeviction
      - --requirepass
      - ${REDIS_PASSWORD:?set it in .env}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    volumes: ["redis:/data"]
    healthcheck:
      <<: *health
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]

  minio:
    <<: *service
    image: ${MINIO_IMAGE:-pgsty/silo:RELEASE.2026-09-16T00-00-00Z}
    user: "1000:1000"
    command: server /objects
    environment:
      HOME: /tmp
      MINIO_ROOT_USER: crawldex
      MINIO_ROOT_PASSWORD: ${MINIO_PASSWORD:?set it in .env}
    volumes: ["objects:/objects"]
    depends_on:
      objects-owner: { condition: service_completed_successfully }
    healthcheck:
      <<: *health
      test: [CMD, bash, -c, ": </dev/tcp/127.0.0.1/9000"]

  # A new volume takes the owner of the folder that it is first mounted on: here user 1000, so MinIO needs no root.
  objects-owner:
    <<: *service
    restart: "no"
    build: *build
    command: ["true"]
    volumes: ["objects:/data"]

volumes:
  redis:
  objects:
  models:

# Needs POSTGRES_PASSWORD, REDIS_PASSWORD and STRESSMAP_SECRET_KEY in docker/.env: see docs/operations.md.
name: stressmap

x-part: &part
  build: { context: .., dockerfile: docker/Dockerfile }
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://stressmap:${POSTGRES_PASSWORD:?}@database/stressmap
    BROKER_URL: redis://:${REDIS_PASSWORD:?}@broker
    STRESSMAP_SECRET_KEY: ${STRESSMAP_SECRET_KEY:?}
    STRESSMAP_UPLOADS: ${STRESSMAP_UPLOADS:-/uploads}
    # Without a value here, each is passed on only if it is set.
    STRESSMAP_URL:
    STRESSMAP_BASEMAP_URL:
    STRESSMAP_BASEMAP_CREDIT:
    STRESSMAP_OVERPASS_URL:
    STRESSMAP_WATCHABLE:
    STRESSMAP_SMTP_URL:
    STRESSMAP_MAIL_FROM:
    STRESSMAP_REQUESTS_A_MINUTE:
    STRESSMAP_DEBUG:
    AWS_ACCESS_KEY_ID:
    AWS_SECRET_ACCESS_KEY:
    AWS_SESSION_TOKEN:
    AWS_DEFAULT_REGION:
    AWS_REGION:
    AWS_ENDPOINT_URL:
  volumes: [uploads:/uploads]
  depends_on:
    database: { condition: service_healthy }
    broker: { condition: service_healthy }

services:
  database:
    build: { context: ., dockerfile: postgis.Dockerfile }
    restart: unless-stopped
    # Failed statements would be logged with people's positions in them.
    command: [postgres, -c, log_min_error_statement=panic, -c, log_error_verbosity=terse, -c, jit=off]
    environment:
      POSTGRES_USER: stressmap
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, stressmap]
      interval: 5s
      retries: 30

  broker:
    image: redis:7.2
    restart: unless-stopped
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep PONG]
      interval: 5s

  web:
    <<: *part
    command: [web, --bind, "0.0.0.0:8000"]
    ports: ["127.0.0.1:8000:8000"]
    # It answers 200 only if the database, the broker and a worker do.
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 30s
      start_period: 60s

  short-jobs:
    <<: *part
    command: [worker, --queues, short]

  long-jobs:
    <<: *part
    command: [worker, --queues, long]

  scheduler:
    <<: *part
    command: [scheduler]

volumes:
  database:
  uploads:

# A watcher, Redis and two workers. docs/deployment.md says how to start them.
name: deskew-vote

x-daemon: &daemon
  build:
    context: ../..
    dockerfile: daemon/deploy/Dockerfile
    args:
      LANGUAGES: ${LANGUAGES:-}
  user: ${SCANS_OWNER:-1000:1000}
  depends_on: [redis]
  restart: unless-stopped
  stop_grace_period: 1m
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-scans: &scans ${SCANS:?name the folder that holds inbox and outbox}:/scans
x-broker: &broker redis://:${REDIS_PASSWORD:?make one with openssl rand -hex 24}@redis

services:
  watcher:
    <<: *daemon
    command: [watch, /scans/inbox, /scans/outbox, --web, "0.0.0.0:8080"]
    environment:
      DESKEW_VOTE_BROKER: *broker
      DESKEW_VOTE_WEB_TOKEN: ${WEB_TOKEN:?make one with openssl rand -hex 24}
    ports: ["127.0.0.1:8080:8080"]
    volumes: [*scans, "state:/state"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://localhost:8080/healthz')"]
      interval: 1m

  worker:
    <<: *daemon
    command: [worker, --root, /scans, --cores, "${WORKER_CORES:-1}"]
    environment:
      DESKEW_VOTE_BROKER: *broker
    volumes: [*scans]
    deploy:
      replicas: ${WORKERS:-2}

  # It keeps nothing on disk: the watcher's ledger is the truth.
  redis:
    image: redis:7-alpine
    user: redis
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD}"]
    restart: unless-stopped

volumes:
  state:

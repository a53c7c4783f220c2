# Two web processes, two workers and Redis on one host. See docs/deployment.md.
x-bubbledash: &bubbledash
  build: .
  # Each comes from the shell or from .env. An empty one keeps its default.
  environment:
    BUBBLEDASH_CACHE_MB: ${BUBBLEDASH_CACHE_MB:-}
    BUBBLEDASH_PRECOMPUTE: ${BUBBLEDASH_PRECOMPUTE:-}
    BUBBLEDASH_MIRROR: ${BUBBLEDASH_MIRROR:-}
    BUBBLEDASH_CONTACT: ${BUBBLEDASH_CONTACT:-}
    BUBBLEDASH_LOG_FORMAT: ${BUBBLEDASH_LOG_FORMAT:-json}
    BUBBLEDASH_ACCESS: ${BUBBLEDASH_ACCESS:-users}
    BUBBLEDASH_HOSTS: ${BUBBLEDASH_HOSTS:-}
    BUBBLEDASH_SECURE_COOKIES: ${BUBBLEDASH_SECURE_COOKIES:-}
    BUBBLEDASH_TRUSTED_PROXIES: ${BUBBLEDASH_TRUSTED_PROXIES:-}
    BUBBLEDASH_USER_HEADER: ${BUBBLEDASH_USER_HEADER:-}
    BUBBLEDASH_GROUPS_HEADER: ${BUBBLEDASH_GROUPS_HEADER:-}
    BUBBLEDASH_ANALYSTS: ${BUBBLEDASH_ANALYSTS:-}
    BUBBLEDASH_ANALYST_GROUP: ${BUBBLEDASH_ANALYST_GROUP:-}
    BUBBLEDASH_JOBS_PER_USER: ${BUBBLEDASH_JOBS_PER_USER:-}
    BUBBLEDASH_STORAGE_MB_PER_USER: ${BUBBLEDASH_STORAGE_MB_PER_USER:-}
    BUBBLEDASH_REDIS_URL: ${BUBBLEDASH_REDIS_URL:-redis://redis:6379/0}
    BUBBLEDASH_REDIS_CA_FILE: ${BUBBLEDASH_REDIS_CA_FILE:-}
    BUBBLEDASH_WORKER_TIMEOUT: ${BUBBLEDASH_WORKER_TIMEOUT:-}
    BUBBLEDASH_WORKER_GRACE: ${BUBBLEDASH_WORKER_GRACE:-}
    HTTPS_PROXY:
    NO_PROXY:
    REQUESTS_CA_BUNDLE:
  volumes: ["state:/state"]
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  depends_on:
    redis: {condition: service_healthy}

services:
  # Point the proxy that provides HTTPS at both ports.
  web:
    <<: *bubbledash
    ports: ["127.0.0.1:8050:8050"]
  web-2:
    <<: *bubbledash
    ports: ["127.0.0.1:8051:8050"]
  worker:
    <<: *bubbledash
    command: [worker]
    healthcheck: {disable: true}
    # Keep it well above BUBBLEDASH_WORKER_GRACE, after which unfinished jobs go back to the queue.
    stop_grace_period: 50s
    deploy: {replicas: 2}
  # It holds only what can be computed again, so it needs no disk.
  redis:
    image: redis:7.2-alpine
    command: [redis-server, --save, "", --maxmemory, 1gb, --maxmemory-policy, volatile-lru]
    user: redis
    read_only: true
    cap_drop: [ALL]
    restart: unless-stopped
    healthcheck: {test: [CMD, redis-cli, ping], interval: 5s}

volumes:
  state:

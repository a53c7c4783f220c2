# Two web processes, two workers and Redis on one host. See docs/deployment.md.
x-bubbledash: &bubbledash
  build: .
  environment:
    BUBBLEDASH_ACCESS: ${BUBBLEDASH_ACCESS:-users}
    BUBBLEDASH_HOSTS: ${BUBBLEDASH_HOSTS:-}
    BUBBLEDASH_REDIS_URL: redis://redis:6379/0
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

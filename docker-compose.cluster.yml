# Three Keepset nodes behind nginx, on one Redis:
#   KEEPSET_API_KEY=... docker compose -f docker-compose.cluster.yml up --build

x-node: &node
  build: .
  environment:
    KEEPSET_REDIS_URL: redis://redis:6379
    KEEPSET_API_KEY: ${KEEPSET_API_KEY:?set KEEPSET_API_KEY to a secret of your choice}
    KEEPSET_READ_ONLY_API_KEY: ${KEEPSET_READ_ONLY_API_KEY:-}
  depends_on:
    redis:
      condition: service_healthy
  stop_grace_period: 20s
  restart: unless-stopped

services:
  node1: *node
  node2: *node
  node3: *node

  nginx:
    image: nginx:1.28-alpine
    volumes:
      - ./deploy/nginx.conf:/etc/nginx/nginx.conf:ro
    ports:
      - "8410:8410"
    depends_on:
      node1:
        condition: service_healthy
      node2:
        condition: service_healthy
      node3:
        condition: service_healthy
    restart: unless-stopped

  redis:
    extends:
      file: docker-compose.yml
      service: redis

volumes:
  redis-data:

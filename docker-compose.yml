# One Keepset node and its Redis: docker compose up --build

services:
  keepset:
    build: .
    image: keepset:local
    environment:
      KEEPSET_REDIS_URL: redis://redis:6379
      KEEPSET_API_KEY: ${KEEPSET_API_KEY:-}
      KEEPSET_READ_ONLY_API_KEY: ${KEEPSET_READ_ONLY_API_KEY:-}
      # Safe only because the port is published on loopback. Set a key before you publish it more widely.
      KEEPSET_ALLOW_UNAUTHENTICATED: "true"
    ports:
      - "127.0.0.1:8410:8410"
    depends_on:
      redis:
        condition: service_healthy
    stop_grace_period: 20s
    restart: unless-stopped

  redis:
    image: redis:7.4-alpine
    command: redis-server --appendonly yes --appendfsync always --maxmemory-policy noeviction
    volumes:
      - redis-data:/data
    healthcheck:
      test: redis-cli ping | grep -q PONG
      interval: 2s
      retries: 150
    restart: unless-stopped

volumes:
  redis-data:

# Two replicas that share a directory in Redis. docs/deploy.md says how to make the files in ./secrets.
name: gatewright

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-replica: &replica
  <<: *confined
  build: {context: ../.., dockerfile: deploy/Dockerfile}
  environment:
    GATEWRIGHT_CONFIG: /etc/gatewright/config.yaml
    GATEWRIGHT_API_KEY_FILE: /run/secrets/api-key
    GATEWRIGHT_ADMIN_KEY_FILE: /run/secrets/admin-key
    GATEWRIGHT_REDIS_FILE: /run/secrets/redis-url
  secrets: [api-key, admin-key, redis-url]
  networks:
    # Other services of this project reach either replica as http://gatewright:8181.
    default: {aliases: [gatewright]}
    store: {}
  depends_on:
    redis: {condition: service_healthy}
  stop_grace_period: 30s

# Two services in place of `replicas: 2`, so that each has a fixed port and can be restarted while the other answers.
services:
  gatewright-1:
    <<: *replica
    ports: ["127.0.0.1:8181:8181"]
    volumes:
      - ../example/policy:/etc/gatewright/policy:ro
      - ../example/config.yaml:/etc/gatewright/config.yaml:ro
      - gatewright-1:/var/lib/gatewright

  gatewright-2:
    <<: *replica
    ports: ["127.0.0.1:8182:8181"]
    volumes:
      - ../example/policy:/etc/gatewright/policy:ro
      - ../example/config.yaml:/etc/gatewright/config.yaml:ro
      - gatewright-2:/var/lib/gatewright

  redis:
    <<: *confined
    image: redis:7-alpine
    user: redis
    # Redis holds revocations. One that is evicted, or lost in a crash, lets its token in again.
    command:
      [redis-server, /run/secrets/redis.conf, --appendonly, "yes", --appendfsync, always, --maxmemory-policy, noeviction]
    secrets: [redis.conf]
    networks: [store]
    volumes: ["redis:/data"]
    healthcheck:
      # A demand for the password shows that it is up, without putting the password on a command line.
      test: [CMD-SHELL, "redis-cli ping | grep -qE 'PONG|NOAUTH'"]
      interval: 5s
      timeout: 3s

networks:
  store: {internal: true}

volumes:
  gatewright-1: {}
  gatewright-2: {}
  redis: {}

secrets:
  api-key: {file: secrets/api-key}
  admin-key: {file: secrets/admin-key}
  redis-url: {file: secrets/redis-url}
  redis.conf: {file: secrets/redis.conf}

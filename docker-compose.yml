# Kafka, Cassandra, Redis, and each of Seamline's roles as a service of its own. See docs/servers.md.
# Nothing here has a password, so every port is published on loopback only.

x-seamline: &seamline
  build: .
  restart: unless-stopped
  stop_grace_period: 15s
  environment:
    KAFKA_BROKERS: kafka:19092
    CASSANDRA_CONTACT_POINTS: cassandra:9042
    REDIS_URL: redis://redis:6379
    SEAMLINE_READ_TOKEN: ${SEAMLINE_READ_TOKEN:-}
    SEAMLINE_WRITE_TOKEN: ${SEAMLINE_WRITE_TOKEN:-}
  volumes:
    - ./config:/app/config:ro
  depends_on:
    kafka: {condition: service_healthy}
    cassandra: {condition: service_healthy}
    redis: {condition: service_healthy}

services:
  # The image's health check asks /readyz.
  speed:
    <<: *seamline
    command: [serve, --roles, speed, --host, 0.0.0.0, --open, --allow-host, speed]

  batch:
    <<: *seamline
    command: [serve, --roles, batch, --host, 0.0.0.0, --open, --allow-host, batch]

  serving:
    <<: *seamline
    command: [serve, --roles, serving, --host, 0.0.0.0, --open, --allow-host, serving]
    ports:
      - 127.0.0.1:8080:8080

  kafka:
    image: apache/kafka:4.1.0
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: CONTAINERS
      KAFKA_LISTENERS: HOST://:9092,CONTAINERS://:19092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,CONTAINERS://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,CONTAINERS:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_NUM_PARTITIONS: 4
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
    ports:
      - 127.0.0.1:9092:9092
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]
      interval: 15s
      timeout: 15s
      retries: 8
      start_period: 30s

  cassandra:
    image: cassandra:5.0
    restart: unless-stopped
    # As shipped, Cassandra acknowledges a write up to ten seconds before it is on disk.
    command:
      - bash
      - -c
      - >-
        sed -i -e 's/^commitlog_sync:.*/commitlog_sync: batch/' -e '/^commitlog_sync_period/d'
        /etc/cassandra/cassandra.yaml && exec docker-entrypoint.sh cassandra -f
    environment:
      MAX_HEAP_SIZE: 2G
      HEAP_NEWSIZE: 400M
    ports:
      - 127.0.0.1:9042:9042
    volumes:
      - cassandra:/var/lib/cassandra
    healthcheck:
      test: [CMD, cqlsh, -e, SELECT release_version FROM system.local]
      interval: 15s
      timeout: 15s
      retries: 12
      start_period: 60s

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --appendonly, "yes", --maxmemory-policy, noeviction]
    ports:
      - 127.0.0.1:6379:6379
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
      timeout: 5s
      retries: 12

volumes:
  kafka:
  cassandra:
  redis:

# Three racks of three nodes on one machine. In the unpacked archive:
#   bin/rackweave init cluster --rack a=a1,a2,a3 --rack b=b1,b2,b3 --rack c=c1,c2,c3
#   docker build -t rackweave .
#   docker compose up --detach
name: rackweave

x-node: &node
  image: rackweave
  pull_policy: never
  restart: unless-stopped
  env_file: cluster/secrets.env
  environment:
    RACKWEAVE_JAVA_OPTS: -Xmx512m
  configs:
    - {source: cluster, target: /etc/rackweave/cluster.yaml}

configs:
  cluster: {file: cluster/cluster.yaml}

# The first node of each rack has its S3 and admin ports published, on loopback only.
services:
  a1:
    <<: *node
    command: node --config /etc/rackweave/cluster.yaml --id a1
    volumes: ["a1:/var/lib/rackweave"]
    ports: ["127.0.0.1:9000:9000", "127.0.0.1:9001:9001"]
  a2:
    <<: *node
    command: node --config /etc/rackweave/cluster.yaml --id a2
    volumes: ["a2:/var/lib/rackweave"]
  a3:
    <<: *node
    command: node --config /etc/rackweave/cluster.yaml --id a3
    volumes: ["a3:/var/lib/rackweave"]
  b1:
    <<: *node
    command: node --config /etc/rackweave/cluster.yaml --id b1
    volumes: ["b1:/var/lib/rackweave"]
    ports: ["127.0.0.1:9010:9000", "127.0.0.1:9011:9001"]
  b2:
    <<: *node
    command: node --config /etc/rackweave/cluster.yaml --id b2
    volumes: ["b2:/var/lib/rackweave"]
  b3:
    <<: *node
    command: node --config /etc/rackweave/cluster.yaml --id b3
    volumes: ["b3:/var/lib/rackweave"]
  c1:
    <<: *node
    command: node --config /etc/rackweave/cluster.yaml --id c1
    volumes: ["c1:/var/lib/rackweave"]
    ports: ["127.0.0.1:9020:9000", "127.0.0.1:9021:9001"]
  c2:
    <<: *node
    command: node --config /etc/rackweave/cluster.yaml --id c2
    volumes: ["c2:/var/lib/rackweave"]
  c3:
    <<: *node
    command: node --config /etc/rackweave/cluster.yaml --id c3
    volumes: ["c3:/var/lib/rackweave"]

volumes: {a1: {}, a2: {}, a3: {}, b1: {}, b2: {}, b3: {}, c1: {}, c2: {}, c3: {}}

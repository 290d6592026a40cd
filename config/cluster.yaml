# An example for three racks. Every node gets this same file; docs/configuration.md explains each key.
cluster: example

storage-classes:
  # 1.5 times the size on disk. Survives any three nodes, or one rack.
  STANDARD: {data: 6, parity: 3, rack-failures: 1}

recovery:
  auto-after: 10m
  throttle: 200MiB/s

# A node listens on its port (S3) and the next three (admin, peers, Raft).
# These hosts are all this machine, so the file runs as it is. Relative paths start at this file's directory.
racks:
  a:
    - {id: a1, host: 127.0.0.1, port: 9000, data: [../data/a1]}
    - {id: a2, host: 127.0.0.1, port: 9004, data: [../data/a2]}
    - {id: a3, host: 127.0.0.1, port: 9008, data: [../data/a3]}
  b:
    - {id: b1, host: 127.0.0.1, port: 9012, data: [../data/b1]}
    - {id: b2, host: 127.0.0.1, port: 9016, data: [../data/b2]}
    - {id: b3, host: 127.0.0.1, port: 9020, data: [../data/b3]}
  c:
    - {id: c1, host: 127.0.0.1, port: 9024, data: [../data/c1]}
    - {id: c2, host: 127.0.0.1, port: 9028, data: [../data/c2]}
    - id: c3
      host: 127.0.0.1
      port: 9032
      data: [../data/c3-disk1, ../data/c3-disk2]
      network: 10Gbit/s
      disk: 250MB/s

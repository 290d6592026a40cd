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
  east:
    - {id: east1, host: 127.0.0.1, port: 9000, data: [../data/east1]}
    - {id: east2, host: 127.0.0.1, port: 9004, data: [../data/east2]}
    - {id: east3, host: 127.0.0.1, port: 9008, data: [../data/east3]}
  north:
    - {id: north1, host: 127.0.0.1, port: 9012, data: [../data/north1]}
    - {id: north2, host: 127.0.0.1, port: 9016, data: [../data/north2]}
    - {id: north3, host: 127.0.0.1, port: 9020, data: [../data/north3]}
  west:
    - {id: west1, host: 127.0.0.1, port: 9024, data: [../data/west1]}
    - {id: west2, host: 127.0.0.1, port: 9028, data: [../data/west2]}
    - id: west3
      host: 127.0.0.1
      port: 9032
      data: [../data/west3-disk1, ../data/west3-disk2]
      network: 10Gbit/s
      disk: 250MB/s

# AdminApiTest holds this file against the route table and real answers.
openapi: 3.1.0
info:
  title: Rackweave admin API
  version: '1'
  description: Served on every node's admin port, which is its S3 port plus one. Fields and routes are added, and never
    removed.
  license: {name: Apache-2.0, identifier: Apache-2.0}
servers:
  - {url: 'http://127.0.0.1:9001'}
security:
  - {token: []}

paths:
  /health/live:
    get:
      operationId: live
      summary: Whether the process runs.
      security: []
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {type: object, required: [live], properties: {live: {type: boolean}}}}
        default: {$ref: '#/components/responses/Error'}

  /health/ready:
    get:
      operationId: ready
      summary: Whether this node can serve reads and writes.
      security: []
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Readiness'}}}
        '503':
          description: It cannot.
          content: {application/json: {schema: {$ref: '#/components/schemas/Readiness'}}}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/openapi:
    get:
      operationId: openapi
      summary: This description.
      responses:
        '200': {description: OK, content: {application/json: {schema: {type: object}}}}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/status:
    get:
      operationId: status
      summary: The nodes, and whether the data is whole.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Status'}}}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/traffic:
    get:
      operationId: traffic
      summary: The bytes that live nodes have sent each other since they started, by purpose.
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {type: object, additionalProperties: {$ref: '#/components/schemas/Sent'}}}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/locate:
    get:
      operationId: locate
      summary: Where an object's chunks lie.
      parameters:
        - {name: bucket, in: query, required: true, schema: {type: string}}
        - {name: key, in: query, required: true, schema: {type: string}}
        - {name: versionId, in: query, description: The default is the latest., schema: {type: string}}
        - {name: offset, in: query, schema: {type: integer, format: int64}}
        - {name: length, in: query, schema: {type: integer, format: int64}}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Location'}}}
        '404': {$ref: '#/components/responses/Error', description: No such bucket or key.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/nodes/{id}/recover:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    post:
      operationId: recover
      summary: Rebuild what a node should hold, onto it if it is up, else onto others.
      parameters:
        - {$ref: '#/components/parameters/dryRun'}
        - {$ref: '#/components/parameters/throttle'}
      responses:
        '200':
          description: The cost, with dryRun.
          content: {application/json: {schema: {$ref: '#/components/schemas/RecoveryCost'}}}
        '202': {$ref: '#/components/responses/Started'}
        '404': {$ref: '#/components/responses/Error', description: No such node.}
        '409': {$ref: '#/components/responses/Error', description: The node was removed.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/nodes/{id}/drain:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    post:
      operationId: drainNode
      summary: Move everything off a node or one of its disks.
      parameters:
        - {$ref: '#/components/parameters/dryRun'}
        - {$ref: '#/components/parameters/throttle'}
        - {name: disk, in: query, description: 'A data directory, or its id.', schema: {type: string}}
      responses:
        '200':
          description: The cost, with dryRun.
          content: {application/json: {schema: {$ref: '#/components/schemas/MoveCost'}}}
        '202': {$ref: '#/components/responses/Started'}
        '404': {$ref: '#/components/responses/Error', description: No such node or disk.}
        '409':
          $ref: '#/components/responses/Error'
          description: The rest of the cluster could not take over.
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/racks/{id}/drain:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    post:
      operationId: drainRack
      summary: Move everything off a rack.
      parameters:
        - {$ref: '#/components/parameters/dryRun'}
        - {$ref: '#/components/parameters/throttle'}
      responses:
        '200':
          description: The cost, with dryRun.
          content: {application/json: {schema: {$ref: '#/components/schemas/MoveCost'}}}
        '202': {$ref: '#/components/responses/Started'}
        '404': {$ref: '#/components/responses/Error', description: No such rack.}
        '409':
          $ref: '#/components/responses/Error'
          description: The rest of the cluster could not take over.
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/rebalance:
    post:
      operationId: rebalance
      summary: Even out the disks.
      parameters:
        - {$ref: '#/components/parameters/dryRun'}
        - {$ref: '#/components/parameters/throttle'}
      responses:
        '200':
          description: The cost, with dryRun.
          content: {application/json: {schema: {$ref: '#/components/schemas/MoveCost'}}}
        '202': {$ref: '#/components/responses/Started'}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/nodes/{id}/safe-to-stop:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    get:
      operationId: nodeCanStop
      summary: Whether a node can stop now.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/StopVerdict'}}}
        '404': {$ref: '#/components/responses/Error', description: No such node.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/racks/{id}/safe-to-stop:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    get:
      operationId: rackCanStop
      summary: Whether a rack can stop now.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/StopVerdict'}}}
        '404': {$ref: '#/components/responses/Error', description: No such rack.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/scrub:
    post:
      operationId: scrub
      summary: Check every chunk's checksums and parity, and repair damage.
      parameters:
        - {$ref: '#/components/parameters/dryRun'}
        - {$ref: '#/components/parameters/throttle'}
      responses:
        '200':
          description: The cost, with dryRun.
          content:
            application/json:
              schema:
                type: object
                required: [stripes, bytesTotal, throttle]
                properties:
                  stripes: {type: integer, format: int64}
                  bytesTotal: {type: integer, format: int64}
                  throttle: {type: [integer, 'null'], format: int64, description: Bytes a second.}
        '202': {$ref: '#/components/responses/Started'}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/log/commit:
    post:
      operationId: commit
      summary: Commit the small writes that wait in the log.
      parameters:
        - {$ref: '#/components/parameters/throttle'}
      responses:
        '202': {$ref: '#/components/responses/Started'}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/log/compact:
    post:
      operationId: compact
      summary: Empty sparse packed stripes into others.
      parameters:
        - {$ref: '#/components/parameters/throttle'}
      responses:
        '202': {$ref: '#/components/responses/Started'}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/jobs:
    get:
      operationId: listJobs
      summary: The last hundred jobs, newest first.
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [jobs]
                properties: {jobs: {type: array, items: {$ref: '#/components/schemas/Job'}}}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/jobs/{job}:
    parameters:
      - {name: job, in: path, required: true, schema: {type: string}}
    get:
      operationId: showJob
      summary: A job.
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Job'}}}}
        '404': {$ref: '#/components/responses/Error', description: No such job.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/jobs/{job}/pause:
    parameters:
      - {name: job, in: path, required: true, schema: {type: string}}
    post:
      operationId: pauseJob
      summary: Hold a job where it is.
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Job'}}}}
        '404': {$ref: '#/components/responses/Error', description: No such job.}
        '409': {$ref: '#/components/responses/Error', description: It has ended.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/jobs/{job}/resume:
    parameters:
      - {name: job, in: path, required: true, schema: {type: string}}
    post:
      operationId: resumeJob
      summary: Let a paused job go on.
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Job'}}}}
        '404': {$ref: '#/components/responses/Error', description: No such job.}
        '409': {$ref: '#/components/responses/Error', description: It has ended.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/jobs/{job}/cancel:
    parameters:
      - {name: job, in: path, required: true, schema: {type: string}}
    post:
      operationId: cancelJob
      summary: End a job. What it has finished stays.
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Job'}}}}
        '404': {$ref: '#/components/responses/Error', description: No such job.}
        '409': {$ref: '#/components/responses/Error', description: It has ended.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/jobs/{job}/throttle:
    parameters:
      - {name: job, in: path, required: true, schema: {type: string}}
    post:
      operationId: throttleJob
      summary: Change a running job's throttle.
      parameters:
        - name: rate
          in: query
          required: true
          description: Such as 50MiB/s, or off.
          schema: {type: string}
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Job'}}}}
        '404': {$ref: '#/components/responses/Error', description: No such job.}
        '409': {$ref: '#/components/responses/Error', description: It has ended.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/storage-classes:
    get:
      operationId: listClasses
      summary: The storage classes.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/StorageClasses'}}}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/storage-classes/{name}:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    post:
      operationId: setClass
      summary: Add a class, or change one and re-encode its data.
      parameters:
        - {name: data, in: query, required: true, schema: {type: integer}}
        - {name: parity, in: query, required: true, schema: {type: integer}}
        - {name: rack-failures, in: query, schema: {type: integer}}
        - {name: parity-placement, in: query, schema: {type: string, enum: [packed, spread]}}
        - {name: repetition, in: query, schema: {type: integer}}
        - {name: local-parity, in: query, schema: {type: integer}}
        - {name: interim-replicas, in: query, schema: {type: integer}}
        - {$ref: '#/components/parameters/dryRun'}
        - {$ref: '#/components/parameters/throttle'}
      responses:
        '200':
          description: The cost, with dryRun.
          content: {application/json: {schema: {$ref: '#/components/schemas/RecodeCost'}}}
        '202': {$ref: '#/components/responses/Started'}
        '409': {$ref: '#/components/responses/Error', description: The nodes lack the space.}
        default: {$ref: '#/components/responses/Error'}
    delete:
      operationId: removeClass
      summary: Remove a class.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/StorageClasses'}}}
        '404': {$ref: '#/components/responses/Error', description: No such class.}
        '409':
          $ref: '#/components/responses/Error'
          description: It holds data, is in a config file or is a bucket's default.
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/recode:
    post:
      operationId: recode
      summary: Go on re-encoding after the job was cancelled or has failed.
      parameters:
        - {$ref: '#/components/parameters/throttle'}
      responses:
        '202': {$ref: '#/components/responses/Started'}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/buckets/{bucket}/storage-class:
    parameters:
      - {name: bucket, in: path, required: true, schema: {type: string}}
    get:
      operationId: showBucketClass
      summary: The class of a bucket's new objects that name none.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/BucketClass'}}}
        '404': {$ref: '#/components/responses/Error', description: No such bucket.}
        default: {$ref: '#/components/responses/Error'}
    post:
      operationId: setBucketClass
      summary: Set that class.
      parameters:
        - {name: class, in: query, required: true, schema: {type: string}}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/BucketClass'}}}
        '404': {$ref: '#/components/responses/Error', description: No such bucket.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/buckets/{bucket}/quota:
    parameters:
      - {name: bucket, in: path, required: true, schema: {type: string}}
    get:
      operationId: showQuota
      summary: What a bucket holds, and its limits.
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Quota'}}}}
        '404': {$ref: '#/components/responses/Error', description: No such bucket.}
        default: {$ref: '#/components/responses/Error'}
    post:
      operationId: setQuota
      summary: Change either limit, or both.
      parameters:
        - {name: bytes, in: query, description: 'Such as 10GiB, or off.', schema: {type: string}}
        - {name: objects, in: query, description: 'A number, or off.', schema: {type: string}}
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Quota'}}}}
        '404': {$ref: '#/components/responses/Error', description: No such bucket.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/users:
    get:
      operationId: listUsers
      summary: The users and their access keys.
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [users]
                properties:
                  users:
                    type: array
                    items:
                      type: object
                      required: [name, id, email, keys, hasPolicy]
                      properties:
                        name: {type: string}
                        id: {type: string}
                        email: {type: [string, 'null']}
                        keys: {type: array, items: {$ref: '#/components/schemas/AccessKey'}}
                        hasPolicy: {type: boolean}
        default: {$ref: '#/components/responses/Error'}
    post:
      operationId: createUser
      summary: Make a user.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: {type: string}
                accessKey: {type: [string, 'null']}
                secretKey: {type: [string, 'null']}
                email: {type: [string, 'null']}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/IssuedKey'}}}
        '409':
          $ref: '#/components/responses/Error'
          description: The name, access key or address is taken.
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/users/{name}:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    get:
      operationId: showUser
      summary: A user's access keys, buckets and policy.
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/User'}}}}
        '404': {$ref: '#/components/responses/Error', description: No such user.}
        default: {$ref: '#/components/responses/Error'}
    delete:
      operationId: removeUser
      summary: Remove a user.
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Name'}}}}
        '404': {$ref: '#/components/responses/Error', description: No such user.}
        '409': {$ref: '#/components/responses/Error', description: It owns buckets.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/users/{name}/keys:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    post:
      operationId: addKey
      summary: Give a user one more key.
      requestBody:
        required: false
        content: {application/json: {schema: {$ref: '#/components/schemas/KeyChoice'}}}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/IssuedKey'}}}
        '404': {$ref: '#/components/responses/Error', description: No such user.}
        '409':
          $ref: '#/components/responses/Error'
          description: The access key is taken, or the user has 16.
        default: {$ref: '#/components/responses/Error'}
    delete:
      operationId: revokeKeys
      summary: Revoke all of a user's keys.
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/User'}}}}
        '404': {$ref: '#/components/responses/Error', description: No such user.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/users/{name}/keys/{key}:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
      - {name: key, in: path, required: true, schema: {type: string}}
    delete:
      operationId: revokeKey
      summary: Revoke one access key.
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/User'}}}}
        '404': {$ref: '#/components/responses/Error', description: No such user or key.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/users/{name}/rotate:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    post:
      operationId: rotateKeys
      summary: Replace all of a user's keys with one.
      requestBody:
        required: false
        content: {application/json: {schema: {$ref: '#/components/schemas/KeyChoice'}}}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/IssuedKey'}}}
        '404': {$ref: '#/components/responses/Error', description: No such user.}
        '409': {$ref: '#/components/responses/Error', description: The access key is taken.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/users/{name}/policy:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    put:
      operationId: setPolicy
      summary: Replace a user's policy.
      requestBody:
        required: true
        content: {application/json: {schema: {type: object, description: A policy in AWS's language.}}}
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/User'}}}}
        '404': {$ref: '#/components/responses/Error', description: No such user.}
        default: {$ref: '#/components/responses/Error'}
    delete:
      operationId: removePolicy
      summary: Take a user's policy away.
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/User'}}}}
        '404': {$ref: '#/components/responses/Error', description: No such user.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/keys:
    get:
      operationId: listKeys
      summary: The keys that SSE-KMS requests can name.
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [master, keys]
                properties:
                  master: {$ref: '#/components/schemas/MasterKey'}
                  keys:
                    type: array
                    items:
                      type: object
                      required: [name, created]
                      properties: {name: {type: string}, created: {type: string, format: date-time}}
        default: {$ref: '#/components/responses/Error'}
    post:
      operationId: createKey
      summary: Make such a key.
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Name'}}}}
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Name'}}}}
        '409': {$ref: '#/components/responses/Error', description: 'The name is taken, or the ring is full.'}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/master-key/rotate:
    post:
      operationId: rotateMasterKey
      summary: Seal all keys under a new master key.
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties: {nextClusterSecret: {type: string, description: A second cluster secret that is to open it.}}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/MasterKey'}}}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/catalog:
    get:
      operationId: showCatalog
      summary: The cluster's id, and whether a restore is under way.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Catalog'}}}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/catalog/backup:
    get:
      operationId: backupPage
      summary: A page of a backup of the catalog.
      parameters:
        - name: cursor
          in: query
          description: The 'next' of the page before. Without it a new backup begins.
          schema: {type: string}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [page, next]
                properties:
                  page: {type: string, description: URL-safe Base64.}
                  next: {type: [string, 'null'], description: Null on the last page.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/catalog/reconcile:
    post:
      operationId: reconcile
      summary: After a restore, find the chunks that were moved or changed since the backup.
      responses:
        '202': {$ref: '#/components/responses/Started'}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/catalog/discard-newer:
    post:
      operationId: discardNewer
      summary: End a restore, and delete for good what was written after the backup.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Catalog'}}}
        default: {$ref: '#/components/responses/Error'}

  /metrics:
    get:
      operationId: metrics
      summary: This node's metrics, for Prometheus.
      responses:
        '200': {description: OK, content: {text/plain: {schema: {type: string}}}}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/safety:
    get:
      operationId: safety
      summary: What the cluster can still lose, on top of what is down or damaged. It reads every degraded stripe.
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [remaining, metadata, data, degradedStripes, unreadableStripes, unreadableWrites]
                properties:
                  remaining: {$ref: '#/components/schemas/Tolerance', description: The lesser of the next two.}
                  metadata: {$ref: '#/components/schemas/Tolerance'}
                  data: {$ref: '#/components/schemas/Tolerance'}
                  degradedStripes: {type: integer, format: int64}
                  unreadableStripes: {type: integer, format: int64}
                  unreadableWrites: {type: integer, format: int64}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/log:
    get:
      operationId: backlog
      summary: The small writes that wait in the log.
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [pendingBytes, dirtyStripes, oldest]
                properties:
                  pendingBytes: {type: integer, format: int64}
                  dirtyStripes: {type: integer}
                  oldest: {type: [string, 'null'], format: date-time}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/sessions:
    post:
      operationId: logIn
      summary: A stand-in for the token, for 12 hours.
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [session, expires]
                properties: {session: {type: string}, expires: {type: string, format: date-time}}
        '403': {$ref: '#/components/responses/Error', description: A session cannot start another.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/buckets:
    get:
      operationId: listBuckets
      summary: Every user's buckets.
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [buckets]
                properties:
                  buckets:
                    type: array
                    items:
                      type: object
                      required: [name, owner, created, versioning, bytes, objects]
                      properties:
                        name: {type: string}
                        owner: {type: string}
                        created: {type: string, format: date-time}
                        versioning: {type: string, enum: ['off', enabled, suspended]}
                        bytes: {type: integer, format: int64}
                        objects: {type: integer, format: int64}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/buckets/{bucket}:
    parameters:
      - {name: bucket, in: path, required: true, schema: {type: string}}
    put:
      operationId: createBucket
      summary: Make a bucket that root owns.
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Name'}}}}
        '409': {$ref: '#/components/responses/Error', description: A bucket has the name already.}
        default: {$ref: '#/components/responses/Error'}
    delete:
      operationId: removeBucket
      summary: Remove a bucket.
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Name'}}}}
        '403': {$ref: '#/components/responses/Error', description: The bucket's policy denies it.}
        '404': {$ref: '#/components/responses/Error', description: No such bucket.}
        '409': {$ref: '#/components/responses/Error', description: It is not empty.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/buckets/{bucket}/versioning:
    parameters:
      - {name: bucket, in: path, required: true, schema: {type: string}}
    post:
      operationId: setVersioning
      summary: Enable or suspend versioning.
      parameters:
        - {name: status, in: query, required: true, schema: {type: string, enum: [enabled, suspended]}}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [name, versioning]
                properties: {name: {type: string}, versioning: {type: string, enum: [enabled, suspended]}}
        '403': {$ref: '#/components/responses/Error', description: The bucket's policy denies it.}
        '404': {$ref: '#/components/responses/Error', description: No such bucket.}
        '409': {$ref: '#/components/responses/Error', description: Object Lock needs it.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/buckets/{bucket}/objects:
    parameters:
      - {name: bucket, in: path, required: true, schema: {type: string}}
    get:
      operationId: listObjects
      summary: A page of objects.
      parameters:
        - {name: prefix, in: query, schema: {type: string}}
        - {name: delimiter, in: query, schema: {type: string}}
        - {name: limit, in: query, description: 'From 1 to 1000, the default.', schema: {type: integer}}
        - {name: after, in: query, schema: {type: string}}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Listing'}}}
        '404': {$ref: '#/components/responses/Error', description: No such bucket.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/buckets/{bucket}/versions:
    parameters:
      - {name: bucket, in: path, required: true, schema: {type: string}}
    get:
      operationId: listVersions
      summary: A page of versions and delete markers.
      parameters:
        - {name: prefix, in: query, schema: {type: string}}
        - {name: delimiter, in: query, schema: {type: string}}
        - {name: limit, in: query, description: 'From 1 to 1000, the default.', schema: {type: integer}}
        - {name: after, in: query, schema: {type: string}}
        - {name: afterVersion, in: query, schema: {type: string}}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Listing'}}}
        '404': {$ref: '#/components/responses/Error', description: No such bucket.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/buckets/{bucket}/object:
    parameters:
      - {name: bucket, in: path, required: true, schema: {type: string}}
    put:
      operationId: upload
      summary: Store the body, with its Content-Type.
      parameters:
        - {name: key, in: query, required: true, schema: {type: string}}
      requestBody: {required: true, content: {'*/*': {}}}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [key, size, etag, versionId]
                properties:
                  key: {type: string}
                  size: {type: integer, format: int64}
                  etag: {type: string}
                  versionId: {type: string}
        '403': {$ref: '#/components/responses/Error', description: A quota or a policy forbids it.}
        '404': {$ref: '#/components/responses/Error', description: No such bucket.}
        '411': {$ref: '#/components/responses/Error', description: There is no Content-Length.}
        '507': {$ref: '#/components/responses/Error', description: The cluster is full.}
        default: {$ref: '#/components/responses/Error'}
    get:
      operationId: download
      summary: An object's bytes.
      parameters:
        - {name: key, in: query, required: true, schema: {type: string}}
        - {name: versionId, in: query, description: The default is the latest., schema: {type: string}}
        - {name: ticket, in: query, description: It stands in for the token., schema: {type: string}}
      responses:
        '200': {description: OK, content: {application/octet-stream: {}}}
        '403': {$ref: '#/components/responses/Error', description: The bucket's policy denies it.}
        '404': {$ref: '#/components/responses/Error', description: 'No such bucket, key or version.'}
        default: {$ref: '#/components/responses/Error'}
    delete:
      operationId: removeObject
      summary: Delete an object or a version.
      parameters:
        - {name: key, in: query, required: true, schema: {type: string}}
        - {name: versionId, in: query, description: The default is the latest., schema: {type: string}}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [key, versionId, deleteMarker]
                properties: {key: {type: string}, versionId: {type: [string, 'null']}, deleteMarker: {type: boolean}}
        '403': {$ref: '#/components/responses/Error', description: A lock or a policy forbids it.}
        '404': {$ref: '#/components/responses/Error', description: No such bucket.}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/buckets/{bucket}/share:
    parameters:
      - {name: bucket, in: path, required: true, schema: {type: string}}
    post:
      operationId: share
      summary: A presigned link to an object, on the S3 port.
      parameters:
        - {name: key, in: query, required: true, schema: {type: string}}
        - {name: versionId, in: query, description: The default is the latest., schema: {type: string}}
        - name: expires
          in: query
          description: From 1s to 7d. The default is 1h.
          schema: {type: string}
        - name: endpoint
          in: query
          description: Where others reach S3. The default is this node's port.
          schema: {type: string}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [url, expires]
                properties: {url: {type: string}, expires: {type: string, format: date-time}}
        '403': {$ref: '#/components/responses/Error', description: The bucket's policy denies it.}
        '404': {$ref: '#/components/responses/Error', description: 'No such bucket, key or version.'}
        default: {$ref: '#/components/responses/Error'}

  /admin/v1/buckets/{bucket}/ticket:
    parameters:
      - {name: bucket, in: path, required: true, schema: {type: string}}
    post:
      operationId: ticket
      summary: A ticket to download one object from this port, for a minute.
      parameters:
        - {name: key, in: query, required: true, schema: {type: string}}
        - {name: versionId, in: query, description: The default is the latest., schema: {type: string}}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [ticket, expires]
                properties: {ticket: {type: string}, expires: {type: string, format: date-time}}
        '403': {$ref: '#/components/responses/Error', description: The bucket's policy denies it.}
        '404': {$ref: '#/components/responses/Error', description: 'No such bucket, key or version.'}
        default: {$ref: '#/components/responses/Error'}

components:
  securitySchemes: {token: {type: http, scheme: bearer, description: RACKWEAVE_ADMIN_TOKEN}}
  parameters:
    dryRun:
      name: dryRun
      in: query
      description: Answer with the cost, and change nothing.
      schema: {type: boolean}
    throttle:
      name: throttle
      in: query
      description: Such as 50MiB/s, or off. The default is in the config.
      schema: {type: string}
  responses:
    Started:
      description: The job has started, or was running already.
      content:
        application/json: {schema: {type: object, required: [job], properties: {job: {type: string}}}}
    Error:
      description: 400 for a bad value, 401 without the token, 503 while the cluster cannot answer.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
  schemas:
    Error:
      type: object
      required: [error]
      properties:
        error: {type: string, description: A sentence for the operator.}
        nodes:
          type: array
          items: {type: string}
          description: The known nodes, if the one named is unknown.
    Readiness:
      type: object
      required: [ready]
      properties: {ready: {type: boolean}, reason: {type: string}}
    Tolerance:
      type: object
      description: Any so many nodes, or any so many racks, may fail. Both are -1 for what is already lost.
      required: [nodes, racks]
      properties: {nodes: {type: integer}, racks: {type: integer}}
    Status:
      type: object
      description: The last five fields are null while the metadata has no majority.
      required: [cluster, nodes, tolerates, leader, voters, degradedStripes, pendingLogBytes, level]
      properties:
        cluster: {type: string}
        nodes: {type: array, items: {$ref: '#/components/schemas/Node'}}
        tolerates:
          $ref: '#/components/schemas/Tolerance'
          description: The least of the classes, the log and the voters that the metadata has now.
        leader: {type: [string, 'null']}
        voters: {type: [array, 'null'], items: {type: string}}
        degradedStripes:
          type: [integer, 'null']
          format: int64
          description: Stripes that are narrow, damaged, or have a chunk on a disk that cannot be reached.
        pendingLogBytes:
          type: [integer, 'null']
          format: int64
          description: Small writes that are not yet committed.
        level:
          type: [integer, 'null']
          description: The catalog's level. It rises from 2 to 3 once every member runs a release that supports 3.
    Node:
      type: object
      required: [id, rack, state, usedBytes, freeBytes, disksInService, disks, faults, readCost]
      properties:
        id: {type: string}
        rack: {type: string}
        state: {type: string, enum: [up, down, draining, removed], description: A draining node that does not answer is down.}
        usedBytes: {type: integer, format: int64}
        freeBytes: {type: integer, format: int64}
        disksInService: {type: integer}
        disks: {type: array, items: {$ref: '#/components/schemas/Disk'}}
        faults: {type: array, items: {$ref: '#/components/schemas/Fault'}}
        readCost: {$ref: '#/components/schemas/ReadCost'}
    Disk:
      type: object
      required: [id, directory, usedBytes, freeBytes, retired]
      properties:
        id: {type: string}
        directory: {type: string}
        usedBytes: {type: integer, format: int64}
        freeBytes: {type: integer, format: int64}
        retired: {type: boolean, description: 'Drained, or being drained.'}
    Fault:
      type: object
      required: [part, directory, reason]
      properties:
        part: {type: string, enum: [chunks, log, catalog]}
        directory: {type: string}
        reason: {type: string}
        temporary: {type: boolean, description: 'It ends by itself, as a hang does. Any other lasts until the node restarts.'}
    ReadCost:
      type: object
      description: All but slowdown are the view of the node that answers.
      required: [configuredBytesPerSecond, measuredBytesPerSecond, measuredLatencyMillis, avoided, slowdown]
      properties:
        configuredBytesPerSecond: {type: [integer, 'null'], format: int64}
        measuredBytesPerSecond: {type: [integer, 'null'], format: int64}
        measuredLatencyMillis: {type: [number, 'null']}
        avoided: {type: boolean}
        slowdown: {type: number, description: How many times slower than typical any gateways have proven it.}
    Sent:
      type: object
      required: [crossRack, inRack]
      properties: {crossRack: {type: integer, format: int64}, inRack: {type: integer, format: int64}}
    Location:
      type: object
      required: [size, stripes]
      properties:
        size: {type: integer, format: int64}
        stripes: {type: array, items: {$ref: '#/components/schemas/Extent'}}
    Extent:
      type: object
      required: [id, offset, length, stripeOffset, data, parity, localParity, storageClass, cellBytes, narrow, packed, chunks,
        logReplicas, read]
      properties:
        id: {type: string, description: 'The stripe, in hex.'}
        offset: {type: integer, format: int64, description: In the object.}
        length: {type: integer, format: int64}
        stripeOffset: {type: integer, format: int64}
        data: {type: integer}
        parity: {type: integer}
        localParity: {type: integer}
        storageClass: {type: string}
        cellBytes: {type: integer}
        narrow: {type: boolean}
        packed: {type: boolean}
        chunks:
          type: array
          items:
            type: object
            required: [index, nodes]
            properties: {index: {type: integer}, nodes: {type: array, items: {type: string}}}
        logReplicas:
          type: array
          items: {type: string}
          description: The nodes whose logs hold the bytes until they are committed.
        read:
          oneOf:
            - {$ref: '#/components/schemas/ReadPlan'}
            - {type: 'null'}
          description: How the answering node would read it now. Null if too few holders are up.
    ReadPlan:
      type: object
      required: [strategy, nodes, predictedMillis, crossRackBytes]
      properties:
        strategy: {type: string, enum: [direct, decode, spread, chain]}
        nodes:
          type: object
          additionalProperties: {type: integer, format: int64}
          description: The bytes that each would read.
        predictedMillis: {type: number}
        crossRackBytes: {type: integer, format: int64}
    Job:
      type: object
      required: [job, kind, subject, state, paused, automatic, throttle, bytesDone, bytesTotal, crossRackBytes, bytesPerSecond,
        secondsLeft, started, ended, message, affectedStripes, affectedObjects]
      properties:
        job: {type: string}
        kind: {type: string}
        subject: {type: string, description: 'The node, rack or disk, or empty.'}
        state: {type: string, enum: [running, done, failed, cancelled]}
        paused: {type: boolean}
        automatic: {type: boolean}
        throttle: {type: [integer, 'null'], format: int64, description: Bytes a second.}
        bytesDone: {type: integer, format: int64}
        bytesTotal: {type: integer, format: int64}
        crossRackBytes: {type: integer, format: int64}
        bytesPerSecond: {type: integer, format: int64}
        secondsLeft: {type: [integer, 'null'], format: int64}
        started: {type: string, format: date-time}
        ended: {type: [string, 'null'], format: date-time}
        message: {type: string}
        affectedStripes: {type: integer, format: int64}
        affectedObjects: {type: array, items: {type: string}, description: At most 100.}
    RecoveryCost:
      type: object
      required: [node, stripes, bytesTotal, crossRackBytes, inRackBytes, sentByRack, blockedStripes, message]
      properties:
        node: {type: string}
        stripes: {type: integer, format: int64}
        bytesTotal: {type: integer, format: int64}
        crossRackBytes: {type: integer, format: int64}
        inRackBytes: {type: integer, format: int64}
        sentByRack: {type: object, additionalProperties: {type: integer, format: int64}}
        blockedStripes: {type: integer, format: int64}
        message: {type: string}
    MoveCost:
      type: object
      required: [stripes, bytesTotal, crossRackBytes, inRackBytes, sentByRack, changeByNode, rewrittenStripes, blockedStripes,
        message]
      properties:
        stripes: {type: integer, format: int64}
        bytesTotal: {type: integer, format: int64}
        crossRackBytes: {type: integer, format: int64}
        inRackBytes: {type: integer, format: int64}
        sentByRack: {type: object, additionalProperties: {type: integer, format: int64}}
        changeByNode:
          type: object
          additionalProperties: {type: integer, format: int64}
          description: The bytes that each node would gain or lose.
        rewrittenStripes: {type: integer, format: int64}
        blockedStripes: {type: integer, format: int64}
        message: {type: string}
    StopVerdict:
      type: object
      required: [safe, nodes, reasons, remaining]
      properties:
        safe: {type: boolean}
        nodes: {type: array, items: {type: string}}
        reasons: {type: array, items: {type: string}}
        remaining: {$ref: '#/components/schemas/Tolerance'}
    StorageClass:
      type: object
      required: [name, data, parity, repetition, localParity, rackFailures, parityPlacement, interimReplicas, tolerates,
        differingFiles]
      properties:
        name: {type: string}
        data: {type: integer}
        parity: {type: integer}
        repetition: {type: integer}
        localParity: {type: integer}
        rackFailures: {type: integer}
        parityPlacement: {type: string, enum: [packed, spread]}
        interimReplicas: {type: integer}
        tolerates: {$ref: '#/components/schemas/Tolerance'}
        differingFiles:
          type: array
          items: {type: string}
          description: Nodes whose config file says something else.
    StorageClasses:
      type: object
      required: [storageClasses, settled]
      properties:
        storageClasses: {type: array, items: {$ref: '#/components/schemas/StorageClass'}}
        settled:
          type: boolean
          description: False while stripes may be in a code that their class no longer has.
    RecodeCost:
      type: object
      required: [storageClass, stripes, bytesTotal, crossRackBytes, storedBytesBefore, storedBytesAfter, voters]
      properties:
        storageClass: {$ref: '#/components/schemas/StorageClass'}
        stripes: {type: integer, format: int64}
        bytesTotal: {type: integer, format: int64}
        crossRackBytes: {type: integer, format: int64, description: An estimate.}
        storedBytesBefore: {type: integer, format: int64}
        storedBytesAfter: {type: integer, format: int64}
        voters: {type: integer}
    BucketClass:
      type: object
      required: [bucket, storageClass]
      properties: {bucket: {type: string}, storageClass: {type: string}}
    Quota:
      type: object
      required: [bucket, bytes, objects, maxBytes, maxObjects]
      properties:
        bucket: {type: string}
        bytes: {type: integer, format: int64}
        objects: {type: integer, format: int64}
        maxBytes: {type: [integer, 'null'], format: int64}
        maxObjects: {type: [integer, 'null'], format: int64}
    Name:
      type: object
      required: [name]
      properties: {name: {type: string}}
    KeyChoice:
      type: object
      description: What is left out is random.
      properties: {accessKey: {type: [string, 'null']}, secretKey: {type: [string, 'null']}}
    IssuedKey:
      type: object
      description: The only time that the secret key is shown.
      required: [name, id, accessKey, secretKey, email]
      properties:
        name: {type: string}
        id: {type: string}
        accessKey: {type: string}
        secretKey: {type: string}
        email: {type: [string, 'null']}
    AccessKey:
      type: object
      required: [accessKey, created]
      properties: {accessKey: {type: string}, created: {type: [string, 'null'], format: date-time}}
    User:
      type: object
      required: [name, id, email, keys, buckets, policy]
      properties:
        name: {type: string}
        id: {type: string}
        email: {type: [string, 'null']}
        keys: {type: array, items: {$ref: '#/components/schemas/AccessKey'}}
        buckets: {type: array, items: {type: string}}
        policy: {type: [string, 'null'], description: 'The document, as it was given.'}
    MasterKey:
      type: object
      required: [version, created, clusterSecrets]
      properties:
        version: {type: integer, format: int64}
        created: {type: string, format: date-time}
        clusterSecrets: {type: integer, description: How many cluster secrets open it.}
    Catalog:
      type: object
      required: [cluster, restoredFrom]
      properties:
        cluster: {type: string}
        restoredFrom:
          type: [string, 'null']
          format: date-time
          description: The time of the backup, until the restore has been ended.
    Listing:
      type: object
      required: [objects, prefixes, next]
      properties:
        objects:
          type: array
          items:
            type: object
            required: [key, versionId, size, etag, modified, storageClass, latest, deleteMarker]
            properties:
              key: {type: string}
              versionId: {type: string}
              size: {type: integer, format: int64}
              etag: {type: string}
              modified: {type: string, format: date-time}
              storageClass: {type: string}
              latest: {type: boolean}
              deleteMarker: {type: boolean}
        prefixes: {type: array, items: {type: string}}
        next:
          oneOf:
            - {$ref: '#/components/schemas/NextPage'}
            - {type: 'null'}
          description: Null on the last page.
    NextPage:
      type: object
      description: The query parameters that ask for the next page.
      required: [after, afterVersion]
      properties: {after: {type: string}, afterVersion: {type: [string, 'null']}}

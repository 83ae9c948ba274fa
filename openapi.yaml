openapi: 3.1.0
info:
  description: Tells two parties exactly how their copies of a large set differ.
  title: negentropy-service
  version: "1"
servers:
- url: /
security:
- token: []
paths:
  /:
    get:
      operationId: relay
      responses:
        "101":
          description: The relay's socket is open
        "200":
          content:
            application/nostr+json:
              schema:
                type: object
          description: The description
        default:
          $ref: "#/components/responses/Problem"
      security: []
      summary: "Connect to the relay by WebSocket, or read its description (NIP-11)"
      tags:
      - Nostr
  /v1/events:
    post:
      description: Each event of a list is taken or refused on its own. A single event
        that is refused is a problem.
      operationId: publishEvents
      requestBody:
        content:
          application/json:
            schema:
              type:
              - object
              - array
          application/x-ndjson:
            schema:
              type: object
        description: "An event (NIP-01), or a list of them"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/EventResults"
          description: "A result for each event, in order"
        default:
          $ref: "#/components/responses/Problem"
      summary: "Publish one event, or a list"
      tags:
      - Nostr
  /v1/events/count:
    post:
      operationId: countEvents
      requestBody:
        content:
          application/json:
            example:
              kinds:
              - 1
            schema:
              type:
              - object
              - array
        description: "A filter (NIP-01), or a list of them"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/EventCount"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: "Count stored events, as COUNT does"
      tags:
      - Nostr
  /v1/events/query:
    post:
      operationId: queryEvents
      requestBody:
        content:
          application/json:
            example:
              kinds:
              - 1
            schema:
              type:
              - object
              - array
        description: "A filter (NIP-01), or a list of them"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/FoundEvents"
          description: "The events, and whether a limit left some out"
        default:
          $ref: "#/components/responses/Problem"
      summary: "Find stored events, as REQ does"
      tags:
      - Nostr
  /v1/sessions:
    post:
      operationId: openSession
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/SessionRequest"
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Session"
          description: The session
        default:
          $ref: "#/components/responses/Problem"
      summary: "Open a session, which pins a snapshot"
      tags:
      - Reconciling
  /v1/sessions/{id}:
    delete:
      operationId: closeSession
      parameters:
      - in: path
        name: id
        required: true
        schema:
          type: string
      responses:
        "204":
          description: No Content
        default:
          $ref: "#/components/responses/Problem"
      summary: Close a session
      tags:
      - Reconciling
    get:
      operationId: getSession
      parameters:
      - in: path
        name: id
        required: true
        schema:
          type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Session"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: Tell a session's rounds and bytes so far
      tags:
      - Reconciling
  /v1/sessions/{id}/messages:
    post:
      operationId: sendMessage
      parameters:
      - in: path
        name: id
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/octet-stream:
            schema:
              type: string
              format: binary
          text/plain:
            schema:
              type: string
              description: "Hex, such as 6100000200"
        required: true
      responses:
        "200":
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            text/plain:
              schema:
                type: string
                description: "Hex, such as 6100000200"
          description: "The reply, in the form of the request"
        default:
          $ref: "#/components/responses/Problem"
      summary: "Answer one protocol message, on the session's snapshot"
      tags:
      - Reconciling
  /v1/sets:
    get:
      operationId: listSets
      parameters:
      - description: The field next of the page before.
        in: query
        name: after
        required: false
        schema:
          type:
          - string
          - "null"
      - in: query
        name: limit
        required: false
        schema:
          type: integer
          format: int64
          default: 100
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SetPage"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: List sets by name
      tags:
      - Sets
  /v1/sets/{set}:
    delete:
      operationId: deleteSet
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      responses:
        "204":
          description: No Content
        default:
          $ref: "#/components/responses/Problem"
      summary: Remove a set and all its data
      tags:
      - Sets
    get:
      operationId: getSet
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Set"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: Describe a set
      tags:
      - Sets
    put:
      operationId: putSet
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/SetSettings"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Set"
          description: The set existed
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Set"
          description: The set was created
        default:
          $ref: "#/components/responses/Problem"
      summary: "Create a set, or change its quota"
      tags:
      - Sets
  /v1/sets/{set}/changes:
    get:
      operationId: followChanges
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      - in: header
        name: Last-Event-ID
        required: false
        schema:
          type:
          - string
          - "null"
      responses:
        "200":
          content:
            text/event-stream:
              schema:
                type: string
          description: "The event ready, then added or deleted for each record. If\
            \ the feed cannot go on, it ends with the event problem."
        default:
          $ref: "#/components/responses/Problem"
      summary: Follow a set's changes
      tags:
      - Records
  /v1/sets/{set}/diff:
    post:
      operationId: diff
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      - description: "Another set, in place of a body."
        in: query
        name: with
        required: false
        schema:
          type:
          - string
          - "null"
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
                $ref: "#/components/schemas/Record"
          application/x-ndjson:
            schema:
              $ref: "#/components/schemas/Record"
          text/csv:
            example: |
              timestamp,payload
              2026-03-04,"order-17,shipped"
            schema:
              type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Diff"
          description: What only one side has
        default:
          $ref: "#/components/responses/Problem"
      summary: "Compare the set with the records in the body, or with another set"
      tags:
      - Comparing
  /v1/sets/{set}/fingerprints:
    get:
      description: Give since and until to cut two sets alike. They default to the
        first and last record's.
      operationId: fingerprints
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      - description: "The earliest timestamp to include, in any form that a record's\
          \ may have."
        in: query
        name: since
        required: false
        schema:
          type:
          - string
          - "null"
      - description: The latest timestamp to include.
        in: query
        name: until
        required: false
        schema:
          type:
          - string
          - "null"
      - in: query
        name: buckets
        required: false
        schema:
          type: integer
          format: int64
          default: 16
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/BucketList"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: Count and fingerprint the records in equal spans of time
      tags:
      - Comparing
  /v1/sets/{set}/reconcile:
    post:
      operationId: reconcile
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      - description: "The longest reply, in bytes: at least 4096, or 0 for the most\
          \ allowed."
        in: query
        name: frameSizeLimit
        required: false
        schema:
          type:
          - integer
          - "null"
          format: int64
      - description: "The earliest timestamp to include, in any form that a record's\
          \ may have."
        in: query
        name: since
        required: false
        schema:
          type:
          - string
          - "null"
      - description: The latest timestamp to include.
        in: query
        name: until
        required: false
        schema:
          type:
          - string
          - "null"
      requestBody:
        content:
          application/octet-stream:
            schema:
              type: string
              format: binary
          text/plain:
            schema:
              type: string
              description: "Hex, such as 6100000200"
        required: true
      responses:
        "200":
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            text/plain:
              schema:
                type: string
                description: "Hex, such as 6100000200"
          description: "The reply, in the form of the request"
        default:
          $ref: "#/components/responses/Problem"
      summary: "Answer one protocol message, on the set as it is now"
      tags:
      - Reconciling
  /v1/sets/{set}/records:
    get:
      description: "JSON comes in pages, of 1000 unless limit says otherwise, and\
        \ shorter if payloads are large. NDJSON and CSV are streamed, whole unless\
        \ limit says otherwise."
      operationId: listRecords
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      - description: "The earliest timestamp to include, in any form that a record's\
          \ may have."
        in: query
        name: since
        required: false
        schema:
          type:
          - string
          - "null"
      - description: The latest timestamp to include.
        in: query
        name: until
        required: false
        schema:
          type:
          - string
          - "null"
      - description: The field next of the page before.
        in: query
        name: after
        required: false
        schema:
          type:
          - string
          - "null"
      - in: query
        name: limit
        required: false
        schema:
          type:
          - integer
          - "null"
          format: int64
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/RecordPage"
            application/x-ndjson:
              schema:
                $ref: "#/components/schemas/Record"
            text/csv:
              schema:
                type: string
          description: "Records by timestamp, then id"
        default:
          $ref: "#/components/responses/Problem"
      summary: List records in order
      tags:
      - Records
    post:
      operationId: addRecords
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
                $ref: "#/components/schemas/Record"
          application/x-ndjson:
            schema:
              $ref: "#/components/schemas/Record"
          text/csv:
            example: |
              timestamp,payload
              2026-03-04,"order-17,shipped"
            schema:
              type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Added"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: "Add records, all or none, creating the set if need be"
      tags:
      - Records
  /v1/sets/{set}/records/delete:
    post:
      operationId: deleteRecords
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/IdList"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Deleted"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: Delete the records that have these ids
      tags:
      - Records
  /v1/sets/{set}/records/existing:
    post:
      operationId: existingRecords
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/IdList"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/IdList"
          description: "Those that exist, in the order asked"
        default:
          $ref: "#/components/responses/Problem"
      summary: Tell which of these ids the set holds
      tags:
      - Records
  /v1/sets/{set}/records/fetch:
    post:
      operationId: fetchRecords
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/IdList"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/RecordList"
          description: "Those that exist, in the order asked"
        default:
          $ref: "#/components/responses/Problem"
      summary: Get the records that have these ids
      tags:
      - Records
  /v1/sets/{set}/socket:
    get:
      description: Each binary message is a protocol message. Browsers pass their
        token as access_token.
      operationId: openSocket
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      - description: "The longest reply, in bytes: at least 4096, or 0 for the most\
          \ allowed."
        in: query
        name: frameSizeLimit
        required: false
        schema:
          type:
          - string
          - "null"
      - description: "The earliest timestamp to include, in any form that a record's\
          \ may have."
        in: query
        name: since
        required: false
        schema:
          type:
          - string
          - "null"
      - description: The latest timestamp to include.
        in: query
        name: until
        required: false
        schema:
          type:
          - string
          - "null"
      responses:
        "101":
          description: "The socket is open. A refusal closes it, with the reason"
        default:
          $ref: "#/components/responses/Problem"
      summary: Reconcile over a WebSocket
      tags:
      - Reconciling
components:
  responses:
    Problem:
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
      description: A refusal
  schemas:
    Added:
      type: object
      properties:
        added:
          type: integer
          format: int64
        duplicates:
          type: integer
          format: int64
    Bucket:
      type: object
      properties:
        count:
          type: integer
          format: int32
        fingerprint:
          type: string
        since:
          type: string
          description: Its earliest timestamp.
        until:
          type: string
          description: Its latest timestamp.
    BucketList:
      type: object
      properties:
        buckets:
          type: array
          items:
            $ref: "#/components/schemas/Bucket"
    Deleted:
      type: object
      properties:
        deleted:
          type: integer
          format: int64
    Diff:
      type: object
      properties:
        onlyInOther:
          type: array
          items:
            $ref: "#/components/schemas/Record"
        onlyInSet:
          type: array
          items:
            $ref: "#/components/schemas/Record"
    EventCount:
      type: object
      properties:
        count:
          type: integer
          format: int64
        hll:
          type: string
    EventResult:
      type: object
      properties:
        accepted:
          type: boolean
        id:
          type: string
        message:
          type: string
    EventResults:
      type: object
      properties:
        results:
          type: array
          items:
            $ref: "#/components/schemas/EventResult"
    FoundEvents:
      type: object
      properties:
        events:
          type: array
          items:
            type: object
            additionalProperties: {}
        more:
          type: boolean
    IdList:
      type: object
      properties:
        ids:
          type: array
          items:
            type: string
    Problem:
      type: object
      properties:
        code:
          type: string
          description: "The cause, for programs. It does not change."
          example: set_not_found
        detail:
          type: string
          description: "The cause, for people."
        field:
          type: string
          description: "The field, column or parameter at fault."
        id:
          type: string
          description: The record at fault.
        limit:
          type: integer
          format: int64
          description: The limit that was passed.
        line:
          type: integer
          format: int64
          description: The line of the body where the cause lies.
        setting:
          type: string
          description: The setting that raises it.
        status:
          type: integer
          format: int32
        title:
          type: string
    Record:
      type: object
      properties:
        id:
          type: string
          description: "64 hex digits. Left out, it is the SHA-256 of the payload."
        payload:
          type: string
          description: "The content, where it is valid UTF-8."
          example: "order-17,shipped"
        payloadBase64:
          type: string
          description: "The content, where it is not."
        timestamp:
          type: string
          description: "0 to 2^64-2, and 0 if left out. Always a decimal string in\
            \ answers. A request may also give an integer, or an ISO-8601 date or\
            \ instant, taken as epoch milliseconds."
          example: "1766188800000"
    RecordList:
      type: object
      properties:
        records:
          type: array
          items:
            $ref: "#/components/schemas/Record"
    RecordPage:
      type: object
      properties:
        next:
          type: string
          description: Pass this as after for the next page. Absent on the last.
        records:
          type: array
          items:
            $ref: "#/components/schemas/Record"
    Session:
      type: object
      properties:
        bytesIn:
          type: integer
          format: int64
        bytesOut:
          type: integer
          format: int64
        expiresAt:
          type: string
          format: date-time
        frameSizeLimit:
          type: integer
          format: int32
        id:
          type: string
        rounds:
          type: integer
          format: int64
        size:
          type: integer
          format: int32
    SessionRequest:
      type: object
      properties:
        filter:
          description: "In place of a set: a Nostr filter, or a list of them."
        frameSizeLimit:
          type: integer
          format: int64
          description: "The longest reply, in bytes: at least 4096, or 0 for the most\
            \ allowed."
        set:
          type: string
        since:
          type: string
          description: "The earliest timestamp to include, in any form that a record's\
            \ may have."
        until:
          type: string
          description: The latest timestamp to include.
    Set:
      type: object
      properties:
        bytes:
          type: integer
          format: int64
          description: "What counts against the quota: the payloads, and 40 for each\
            \ record."
        fingerprint:
          type: string
          description: "The protocol's fingerprint of all its ids, in hex."
        name:
          type: string
        quotaBytes:
          type: integer
          format: int64
        size:
          type: integer
          format: int64
          description: How many records it holds.
    SetPage:
      type: object
      properties:
        next:
          type: string
          description: Pass this as after for the next page. Absent on the last.
        sets:
          type: array
          items:
            $ref: "#/components/schemas/Set"
    SetSettings:
      type: object
      properties:
        quotaBytes:
          type:
          - integer
          - "null"
          format: int64
          description: "The most bytes that the set may hold. Null removes the quota;\
            \ left out, it stays."
  securitySchemes:
    token:
      scheme: bearer
      type: http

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
            application/json:
              schema:
                type: object
            application/nostr+json:
              schema:
                type: object
            text/html:
              schema:
                type: string
          description: The description
        default:
          $ref: "#/components/responses/Problem"
      security: []
      summary: "Connect to the relay by WebSocket, or read its description (NIP-11)"
      tags:
      - Nostr
    post:
      operationId: manageRelay
      requestBody:
        content:
          application/nostr+json+rpc:
            schema:
              type: object
      responses:
        "200":
          content:
            application/json:
              schema:
                type: object
                additionalProperties: {}
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: Manage the relay (NIP-86)
      tags:
      - Moderation
  /v1/admin/acl:
    get:
      operationId: listGrants
      parameters:
      - in: query
        name: principalType
        required: false
        schema:
          type:
          - string
          - "null"
      - in: query
        name: principal
        required: false
        schema:
          type:
          - string
          - "null"
      - in: query
        name: capability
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
          type: string
          default: ""
      - in: query
        name: limit
        required: false
        schema:
          type: integer
          format: int64
          default: 1000
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/GrantPage"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: List grants
      tags:
      - Access
    post:
      operationId: grant
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Grant"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Grant"
          description: "The same grant, which existed"
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Grant"
          description: The grant
        default:
          $ref: "#/components/responses/Problem"
      summary: Grant a capability
      tags:
      - Access
  /v1/admin/acl/check:
    post:
      operationId: checkAccess
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/AclQuestion"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Decision"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: "Ask whether a set, an event or a filter is protected, and whether\
        \ a principal has access"
      tags:
      - Access
  /v1/admin/acl/protected:
    get:
      operationId: listProtected
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ProtectedList"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: List the protected filters
      tags:
      - Access
  /v1/admin/acl/{id}:
    delete:
      operationId: revokeGrant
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
      summary: "Revoke a grant, for what is open too"
      tags:
      - Access
  /v1/admin/audit:
    get:
      operationId: listAudit
      parameters:
      - description: The field next of the page before.
        in: query
        name: after
        required: false
        schema:
          type:
          - integer
          - "null"
          format: int64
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
                $ref: "#/components/schemas/AuditPage"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: "List admin changes, newest first"
      tags:
      - Moderation
  /v1/admin/events/delete:
    post:
      description: "It erases in batches, and stops if the caller disconnects. Repeating\
        \ the request erases the rest."
      operationId: eraseEvents
      parameters:
      - description: Only count them.
        in: query
        name: dryRun
        required: false
        schema:
          type: boolean
          default: false
      - description: Confirms a filter that matches every event.
        in: query
        name: all
        required: false
        schema:
          type: boolean
          default: false
      - description: "Refuse the erased events for good, from clients and peers."
        in: query
        name: block
        required: false
        schema:
          type: boolean
          default: false
      requestBody:
        content:
          application/json:
            example:
              kinds:
              - 1
            schema:
              if:
                type: array
              then:
                type: array
                items:
                  type: object
              else:
                type: object
        description: "A filter (NIP-01), or a list of them"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ErasedEvents"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: "Erase the events that match a filter, or any of a list"
      tags:
      - Moderation
  /v1/admin/identity:
    get:
      operationId: getIdentity
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Identity"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: Show the server's public key
      tags:
      - Access
    put:
      operationId: importIdentity
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/IdentityRequest"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Identity"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: Import a secret key
      tags:
      - Access
  /v1/admin/identity/rotate:
    post:
      operationId: rotateIdentity
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Identity"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: Replace the key with a new one
      tags:
      - Access
  /v1/admin/keys:
    get:
      operationId: listKeys
      parameters:
      - description: The field next of the page before.
        in: query
        name: after
        required: false
        schema:
          type: string
          default: ""
      - in: query
        name: limit
        required: false
        schema:
          type: integer
          format: int64
          default: 1000
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/KeyPage"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: List API keys
      tags:
      - Access
    post:
      operationId: createKey
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/KeyRequest"
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ApiKey"
          description: Created
        default:
          $ref: "#/components/responses/Problem"
      summary: "Create an API key, whose secret is shown only now"
      tags:
      - Access
  /v1/admin/keys/{id}:
    delete:
      operationId: revokeKey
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
      summary: Revoke an API key and its grants
      tags:
      - Access
  /v1/admin/moderation/{list}:
    delete:
      description: "The lists are banned-pubkeys, allowed-pubkeys, banned-events,\
        \ allowed-kinds, disallowed-kinds and blocked-addresses."
      operationId: removeModeration
      parameters:
      - in: path
        name: list
        required: true
        schema:
          type: string
      - in: query
        name: value
        required: true
        schema:
          type: string
      responses:
        "204":
          description: No Content
        default:
          $ref: "#/components/responses/Problem"
      summary: Remove from a moderation list
      tags:
      - Moderation
    get:
      description: "The lists are banned-pubkeys, allowed-pubkeys, banned-events,\
        \ allowed-kinds, disallowed-kinds and blocked-addresses."
      operationId: listModeration
      parameters:
      - in: path
        name: list
        required: true
        schema:
          type: string
      - description: The field next of the page before.
        in: query
        name: after
        required: false
        schema:
          type: string
          default: ""
      - in: query
        name: limit
        required: false
        schema:
          type: integer
          format: int64
          default: 1000
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ModerationPage"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: Show a moderation list
      tags:
      - Moderation
    post:
      description: "The lists are banned-pubkeys, allowed-pubkeys, banned-events,\
        \ allowed-kinds, disallowed-kinds and blocked-addresses."
      operationId: addModeration
      parameters:
      - in: path
        name: list
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ModerationRequest"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ModerationEntry"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: Add to a moderation list
      tags:
      - Moderation
  /v1/admin/peers:
    get:
      operationId: listPeers
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PeerList"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: "List peers, with their health"
      tags:
      - Peers
  /v1/admin/peers/{id}:
    delete:
      operationId: deletePeer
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
      summary: Remove a peer and its history
      tags:
      - Peers
    get:
      operationId: getPeer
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
                $ref: "#/components/schemas/Peer"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: Show a peer
      tags:
      - Peers
    put:
      operationId: putPeer
      parameters:
      - in: path
        name: id
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/PeerDefinition"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Peer"
          description: The peer existed
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Peer"
          description: The peer was created
        default:
          $ref: "#/components/responses/Problem"
      summary: "Define a peer, or replace its definition"
      tags:
      - Peers
  /v1/admin/peers/{id}/runs:
    get:
      operationId: listRuns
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
                $ref: "#/components/schemas/RunList"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: "List a peer's runs, newest first"
      tags:
      - Peers
    post:
      operationId: syncNow
      parameters:
      - in: path
        name: id
        required: true
        schema:
          type: string
      responses:
        "202":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Run"
          description: Accepted
        default:
          $ref: "#/components/responses/Problem"
      summary: Sync now
      tags:
      - Peers
  /v1/admin/peers/{id}/runs/{run}:
    get:
      operationId: getRun
      parameters:
      - in: path
        name: id
        required: true
        schema:
          type: string
      - in: path
        name: run
        required: true
        schema:
          type: integer
          format: int64
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Run"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: Show a run
      tags:
      - Peers
  /v1/admin/peers/{id}/runs/{run}/abort:
    post:
      operationId: abortRun
      parameters:
      - in: path
        name: id
        required: true
        schema:
          type: string
      - in: path
        name: run
        required: true
        schema:
          type: integer
          format: int64
      responses:
        "202":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Run"
          description: Accepted
        default:
          $ref: "#/components/responses/Problem"
      summary: "Abort a run, keeping what it has committed"
      tags:
      - Peers
  /v1/admin/peers/{id}/start:
    post:
      operationId: startPeer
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
                $ref: "#/components/schemas/Peer"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: Resume a peer's schedule and live link
      tags:
      - Peers
  /v1/admin/peers/{id}/stop:
    post:
      operationId: stopPeer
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
                $ref: "#/components/schemas/Peer"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: "Stop a peer's schedule and live link, and abort its runs"
      tags:
      - Peers
  /v1/admin/sessions:
    get:
      operationId: listSessions
      parameters:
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
                $ref: "#/components/schemas/SessionList"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: "List the sessions that are open on this replica, busiest first"
      tags:
      - Reconciling
  /v1/catalog/changes:
    get:
      operationId: followCatalog
      parameters:
      - description: "A set's name, or the start of names followed by *."
        in: query
        name: sets
        required: false
        schema:
          type: string
          default: '*'
      responses:
        "200":
          content:
            text/event-stream:
              schema:
                type: string
          description: "The event reconcile, first and whenever any set may have changed,\
            \ and changed for one set. If the feed cannot go on, it ends with the\
            \ event problem."
        default:
          $ref: "#/components/responses/Problem"
      summary: Follow which sets change
      tags:
      - Sets
  /v1/catalog/lookup:
    post:
      operationId: lookUpSets
      parameters:
      - description: "A set's name, or the start of names followed by *."
        in: query
        name: sets
        required: false
        schema:
          type: string
          default: '*'
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/CatalogLookup"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/CatalogEntries"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: Look up the sets that a reconciliation of the catalog found
      tags:
      - Sets
  /v1/catalog/socket:
    get:
      description: Each binary message is a protocol message. Each set that the caller
        may read is an item.
      operationId: openCatalogSocket
      parameters:
      - description: "A set's name, or the start of names followed by *."
        in: query
        name: sets
        required: false
        schema:
          type: string
          default: '*'
      responses:
        "101":
          description: "The socket is open. A refusal closes it, with the reason"
        default:
          $ref: "#/components/responses/Problem"
      summary: "Find the sets that differ, over a WebSocket"
      tags:
      - Sets
  /v1/events:
    post:
      description: Each event of a list is taken or refused on its own. A single event
        that is refused is a problem.
      operationId: publishEvents
      requestBody:
        content:
          application/json:
            schema:
              if:
                type: array
              then:
                type: array
                items:
                  type: object
              else:
                type: object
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
              if:
                type: array
              then:
                type: array
                items:
                  type: object
              else:
                type: object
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
              if:
                type: array
              then:
                type: array
                items:
                  type: object
              else:
                type: object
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
  /v1/me:
    get:
      operationId: getCaller
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Caller"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: "Show who the caller is, and the sets that per-user grants give it"
      tags:
      - Sets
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
                $ref: "#/components/schemas/SetSummary"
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
                $ref: "#/components/schemas/SetSummary"
          description: The set existed
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SetSummary"
          description: The set was created
        default:
          $ref: "#/components/responses/Problem"
      summary: "Create a set, or change its settings"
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
      - description: Whether a record with no payload differs from one that has one.
        in: query
        name: exact
        required: false
        schema:
          type: boolean
          default: false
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
  /v1/sets/{set}/keys:
    get:
      operationId: listKeyedRecords
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      - in: query
        name: prefix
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
          type: integer
          format: int64
          default: 100
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/KeyedRecordPage"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: "List a keyed set's records by key, less the deleted ones"
      tags:
      - Keys
  /v1/sets/{set}/keys/{key}:
    delete:
      operationId: deleteKey
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      - in: path
        name: key
        required: true
        schema:
          type: string
      - in: query
        name: timestamp
        required: false
        schema:
          type:
          - string
          - "null"
      - in: header
        name: If-Match
        required: false
        schema:
          type:
          - string
          - "null"
      - in: header
        name: If-None-Match
        required: false
        schema:
          type:
          - string
          - "null"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Added"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: Write a version that says that a key is deleted
      tags:
      - Keys
    get:
      operationId: getKey
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      - in: path
        name: key
        required: true
        schema:
          type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Record"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: "Get a key's record, with its id as the ETag"
      tags:
      - Keys
    put:
      description: The ETag is that of the version that the set then holds.
      operationId: putKey
      parameters:
      - description: The set's name.
        in: path
        name: set
        required: true
        schema:
          type: string
      - in: path
        name: key
        required: true
        schema:
          type: string
      - in: header
        name: If-Match
        required: false
        schema:
          type:
          - string
          - "null"
      - in: header
        name: If-None-Match
        required: false
        schema:
          type:
          - string
          - "null"
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/KeyValue"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Added"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: Write a version of a key
      tags:
      - Keys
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
  /v1/sets/{set}/records/replace:
    post:
      description: "To change a record, put its id in delete and its new version in\
        \ add. No reader finds it absent, and only the end result counts against the\
        \ quota."
      operationId: replaceRecords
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
              $ref: "#/components/schemas/Replacement"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Replaced"
          description: OK
        default:
          $ref: "#/components/responses/Problem"
      summary: "Delete some records and add others, all or none, creating the set\
        \ if need be"
      tags:
      - Records
  /v1/sets/{set}/records/wanted:
    post:
      description: "Those that the set does not hold, less those that a keyed set\
        \ was sent in the last 30 days and found superseded."
      operationId: wantedRecords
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
          description: In the order asked
        default:
          $ref: "#/components/responses/Problem"
      summary: Tell which of these ids are worth sending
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
          type: integer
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
    AclQuestion:
      type: object
      properties:
        capability:
          type: string
          default: sync_read
        event:
          description: Fields that are left out are taken as empty.
        filter: {}
        principal:
          type: string
        principalType:
          type: string
        set:
          type: string
    Added:
      type: object
      properties:
        added:
          type: integer
          format: int64
        duplicates:
          type: integer
          format: int64
        superseded:
          type: integer
          format: int64
          description: "In a keyed set: how many lost to a later version of their\
            \ key."
      required:
      - added
      - duplicates
    ApiKey:
      type: object
      properties:
        createdAt:
          type: string
          format: date-time
        id:
          type: string
        name:
          type: string
        secret:
          type: string
      required:
      - createdAt
      - id
      - name
    AuditEntry:
      type: object
      properties:
        action:
          type: string
          description: Such as put or remove.
        actor:
          type: string
        address:
          type: string
        at:
          type: string
          format: date-time
        detail: {}
        key:
          type: string
        kind:
          type: string
          description: "Such as key, grant, user-grant or banned-pubkeys."
        seq:
          type: integer
          format: int64
      required:
      - action
      - actor
      - at
      - detail
      - key
      - kind
      - seq
    AuditPage:
      type: object
      properties:
        entries:
          type: array
          items:
            $ref: "#/components/schemas/AuditEntry"
        next:
          type: string
      required:
      - entries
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
      required:
      - count
      - fingerprint
      - since
      - until
    BucketList:
      type: object
      properties:
        buckets:
          type: array
          items:
            $ref: "#/components/schemas/Bucket"
      required:
      - buckets
    Caller:
      type: object
      properties:
        id:
          type: string
          description: "What {principal} stands for in a grant's set: the SHA-256\
            \ of principal, in hex."
        principal:
          type: string
          description: The caller's type and name.
          example: subject:auth0|17
        sets:
          type: array
          description: One entry for each per-user grant that applies.
          items:
            $ref: "#/components/schemas/UserSets"
      required:
      - principal
      - sets
    CatalogEntries:
      type: object
      properties:
        sets:
          type: array
          items:
            $ref: "#/components/schemas/CatalogEntry"
      required:
      - sets
    CatalogEntry:
      type: object
      properties:
        checksum:
          type: string
        filling:
          type: boolean
        keyed:
          type: boolean
        name:
          type: string
      required:
      - checksum
      - filling
      - keyed
      - name
    CatalogLookup:
      type: object
      properties:
        nameHashes:
          type: array
          description: "The first 16 hex digits of the ids of up to 1,000 items."
          items:
            type: string
      required:
      - nameHashes
    Decision:
      type: object
      properties:
        allowed:
          type: boolean
        grant:
          type: string
          description: The id of the grant that allows it.
        protected:
          type: boolean
          description: Whether access requires a grant.
        reason:
          type: string
      required:
      - allowed
      - protected
      - reason
    Deleted:
      type: object
      properties:
        deleted:
          type: integer
          format: int64
      required:
      - deleted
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
      required:
      - onlyInOther
      - onlyInSet
    ErasedEvents:
      type: object
      properties:
        deleted:
          type: integer
          format: int64
          description: "How many events were erased, or in a dry run would be."
      required:
      - deleted
    EventCount:
      type: object
      properties:
        count:
          type: integer
          format: int64
        hll:
          type: string
      required:
      - count
    EventResult:
      type: object
      properties:
        accepted:
          type: boolean
        id:
          type: string
        message:
          type: string
      required:
      - accepted
      - id
      - message
    EventResults:
      type: object
      properties:
        results:
          type: array
          items:
            $ref: "#/components/schemas/EventResult"
      required:
      - results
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
      required:
      - events
      - more
    Grant:
      type: object
      properties:
        capability:
          type: string
          enum:
          - sync_read
          - sync_write
          - replicate
          - admin
        id:
          type: string
          readOnly: true
        match:
          description: A Nostr filter.
        maxSets:
          type: integer
          format: int32
          description: "The most sets that each user may have. It goes with quotaBytes,\
            \ and is 100 if left out."
        principal:
          type: string
          description: "A Nostr key in hex, an API key's id, or a JWT's subject. With\
            \ {principal} in set it is *, for every principal of the type."
        principalType:
          type: string
          enum:
          - pubkey
          - key
          - subject
        quotaBytes:
          type: integer
          format: int64
          description: "The most bytes that each user's sets may hold together. Required\
            \ for sync_write with {principal} in set, and refused otherwise."
        set:
          type: string
          description: "A set's name, or the start of names followed by *. {principal}\
            \ in it stands for each user's id."
      required:
      - capability
      - principal
      - principalType
    GrantPage:
      type: object
      properties:
        grants:
          type: array
          items:
            $ref: "#/components/schemas/Grant"
        next:
          type: string
      required:
      - grants
    IdList:
      type: object
      properties:
        ids:
          type: array
          items:
            type: string
      required:
      - ids
    Identity:
      type: object
      properties:
        pubkey:
          type: string
        source:
          type: string
      required:
      - pubkey
      - source
    IdentityRequest:
      type: object
      properties:
        secretKey:
          type: string
          description: 64 hex digits.
      required:
      - secretKey
    KeyPage:
      type: object
      properties:
        keys:
          type: array
          items:
            $ref: "#/components/schemas/ApiKey"
        next:
          type: string
      required:
      - keys
    KeyRequest:
      type: object
      properties:
        name:
          type: string
      required:
      - name
    KeyValue:
      type: object
      properties:
        payload:
          type: string
        payloadBase64:
          type: string
        timestamp:
          type: string
          description: "Epoch milliseconds. Left out, it is now, or just after the\
            \ held version's."
    KeyedRecordPage:
      type: object
      properties:
        next:
          type: string
          description: Pass this as after for the next page. Absent on the last.
        records:
          type: array
          items:
            $ref: "#/components/schemas/Record"
      required:
      - records
    ModerationEntry:
      type: object
      properties:
        reason:
          type: string
        value:
          type: string
      required:
      - reason
      - value
    ModerationPage:
      type: object
      properties:
        entries:
          type: array
          items:
            $ref: "#/components/schemas/ModerationEntry"
        next:
          type: string
      required:
      - entries
    ModerationRequest:
      type: object
      properties:
        reason:
          type: string
        value:
          type: string
      required:
      - value
    OpenSession:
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
        owner:
          type: string
        rounds:
          type: integer
          format: int64
        size:
          type: integer
          format: int32
        subject:
          type: string
        transport:
          type: string
      required:
      - bytesIn
      - bytesOut
      - expiresAt
      - frameSizeLimit
      - id
      - owner
      - rounds
      - size
      - subject
      - transport
    Peer:
      type: object
      properties:
        authPubkey:
          type: string
          description: "The relay's own key, as which its events are written here."
        configured:
          type: boolean
          description: "Whether it comes from the settings, and so cannot be changed\
            \ here."
        direction:
          type: string
          default: pull
          enum:
          - pull
          - push
          - both
          - mirror
        enabled:
          type: boolean
          default: true
        filters:
          type: array
          items: {}
        id:
          type: string
        interval:
          type: string
          default: 30s
        live:
          type: boolean
          default: false
        maxDelete:
          type: string
          description: "A mirror's run fails, changing nothing, if it would delete\
            \ more records than this: a number, or a share such as 5%."
          example: 5%
        sets:
          type: array
          description: "Sets' names, or the starts of names followed by *."
          items:
            type: string
        status:
          $ref: "#/components/schemas/PeerStatus"
        tls:
          $ref: "#/components/schemas/PeerTls"
        token:
          type: string
          description: An API key of the other instance. It is never shown.
          writeOnly: true
        url:
          type: string
          description: "ws(s):// for a relay, or http(s):// for another instance's\
            \ sets."
      required:
      - configured
      - id
      - status
      - url
    PeerDefinition:
      type: object
      properties:
        authPubkey:
          type: string
          description: "The relay's own key, as which its events are written here."
        direction:
          type: string
          default: pull
          enum:
          - pull
          - push
          - both
          - mirror
        enabled:
          type: boolean
          default: true
        filters:
          type: array
          items: {}
        interval:
          type: string
          default: 30s
        live:
          type: boolean
          default: false
        maxDelete:
          type: string
          description: "A mirror's run fails, changing nothing, if it would delete\
            \ more records than this: a number, or a share such as 5%."
          example: 5%
        sets:
          type: array
          description: "Sets' names, or the starts of names followed by *."
          items:
            type: string
        tls:
          $ref: "#/components/schemas/PeerTls"
        token:
          type: string
          description: An API key of the other instance. It is never shown.
          writeOnly: true
        url:
          type: string
          description: "ws(s):// for a relay, or http(s):// for another instance's\
            \ sets."
      required:
      - url
    PeerList:
      type: object
      properties:
        peers:
          type: array
          items:
            $ref: "#/components/schemas/Peer"
      required:
      - peers
    PeerStatus:
      type: object
      properties:
        following:
          type: boolean
          description: Whether the live link is open.
        health:
          type: string
          enum:
          - unknown
          - ok
          - failing
          - stopped
        lastError:
          type: string
        lastErrorAt:
          type: string
          format: date-time
        lastSuccess:
          type: string
          format: date-time
        reason:
          type: string
          description: Why it is failing.
        reconnects:
          type: integer
          format: int64
          description: How often the live link has been lost.
        running:
          type: boolean
          description: Whether a run is in progress.
      required:
      - following
      - health
      - reconnects
      - running
    PeerTls:
      type: object
      properties:
        mode:
          type: string
          default: pinned
          enum:
          - pinned
          - system
          - plaintext
        pins:
          type: array
          description: Base64 of the SHA-256 of a certificate's public key (SPKI).
          items:
            type: string
    Pending:
      type: object
      properties:
        type:
          type: string
          enum:
          - pending
      required:
      - type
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
      required:
      - code
      - detail
      - status
      - title
    ProtectedList:
      type: object
      properties:
        filters:
          type: array
          items: {}
      required:
      - filters
    Record:
      type: object
      properties:
        deleted:
          type: boolean
          description: "In a keyed set: true, in place of a payload, if the key is\
            \ deleted."
        id:
          type: string
          description: "64 hex digits. Left out, it is the SHA-256 of the payload.\
            \ Always in answers."
        key:
          type: string
          description: "In a keyed set: what the record is a version of. 1 to 1,024\
            \ bytes of UTF-8."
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
      required:
      - records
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
      required:
      - records
    Replaced:
      type: object
      properties:
        added:
          type: integer
          format: int64
        deleted:
          type: integer
          format: int64
        duplicates:
          type: integer
          format: int64
        superseded:
          type: integer
          format: int64
      required:
      - added
      - deleted
      - duplicates
    Replacement:
      type: object
      properties:
        add:
          type: array
          items:
            $ref: "#/components/schemas/Record"
        delete:
          type: array
          items:
            type: string
    Run:
      type: object
      properties:
        createdAt:
          type: string
          format: date-time
        id:
          type: string
        peer:
          type: string
        state:
          $ref: "#/components/schemas/RunState"
        trigger:
          type: string
          enum:
          - schedule
          - manual
          - live
      required:
      - createdAt
      - id
      - peer
      - state
      - trigger
    RunCounts:
      type: object
      properties:
        accepted:
          type: integer
          format: int64
          description: Those of them that were stored.
        bytesIn:
          type: integer
          format: int64
        bytesOut:
          type: integer
          format: int64
        deleted:
          type: integer
          format: int64
          description: Records that a mirror removed.
        duplicate:
          type: integer
          format: int64
          description: "Those that we had, or had a newer version of."
        missing:
          type: integer
          format: int64
          description: "What the peer listed, and then did not send."
        received:
          type: integer
          format: int64
          description: Events or records that the peer sent.
        rejected:
          type: integer
          format: int64
          description: Those that either side refused.
        rounds:
          type: integer
          format: int64
        sent:
          type: integer
          format: int64
          description: Events or records that we sent.
      required:
      - accepted
      - bytesIn
      - bytesOut
      - deleted
      - duplicate
      - missing
      - received
      - rejected
      - rounds
      - sent
    RunList:
      type: object
      properties:
        runs:
          type: array
          items:
            $ref: "#/components/schemas/Run"
      required:
      - runs
    RunOutcome:
      type: object
      properties:
        accepted:
          type: integer
          format: int64
          description: Those of them that were stored.
        bytesIn:
          type: integer
          format: int64
        bytesOut:
          type: integer
          format: int64
        deleted:
          type: integer
          format: int64
          description: Records that a mirror removed.
        duplicate:
          type: integer
          format: int64
          description: "Those that we had, or had a newer version of."
        incomplete:
          type: boolean
          description: "Present, and true, if it succeeded but left out something\
            \ that the reason names."
        missing:
          type: integer
          format: int64
          description: "What the peer listed, and then did not send."
        reason:
          type: string
        received:
          type: integer
          format: int64
          description: Events or records that the peer sent.
        rejected:
          type: integer
          format: int64
          description: Those that either side refused.
        rounds:
          type: integer
          format: int64
        sent:
          type: integer
          format: int64
          description: Events or records that we sent.
        type:
          type: string
          enum:
          - succeeded
          - failed
          - aborted
      required:
      - accepted
      - bytesIn
      - bytesOut
      - deleted
      - duplicate
      - missing
      - received
      - rejected
      - rounds
      - sent
      - type
    RunState:
      discriminator:
        mapping:
          pending: "#/components/schemas/Pending"
          running: "#/components/schemas/Running"
          settled: "#/components/schemas/Settled"
        propertyName: type
      oneOf:
      - $ref: "#/components/schemas/Pending"
      - $ref: "#/components/schemas/Running"
      - $ref: "#/components/schemas/Settled"
    Running:
      type: object
      properties:
        counts:
          $ref: "#/components/schemas/RunCounts"
        startedAt:
          type: string
          format: date-time
        type:
          type: string
          enum:
          - running
      required:
      - counts
      - startedAt
      - type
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
      required:
      - bytesIn
      - bytesOut
      - expiresAt
      - frameSizeLimit
      - id
      - rounds
      - size
    SessionList:
      type: object
      properties:
        sessions:
          type: array
          items:
            $ref: "#/components/schemas/OpenSession"
        total:
          type: integer
          format: int32
      required:
      - sessions
      - total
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
    SetPage:
      type: object
      properties:
        next:
          type: string
          description: Pass this as after for the next page. Absent on the last.
        sets:
          type: array
          items:
            $ref: "#/components/schemas/SetSummary"
      required:
      - sets
    SetSettings:
      type: object
      properties:
        filling:
          type: boolean
          description: "True before a first load that takes several requests, and\
            \ false after it. Mirrors of the set delete nothing meanwhile. True has\
            \ no effect on a set that has held records."
        keyed:
          type: boolean
          description: True makes it hold the latest version of each key. A set that
            has held records cannot change its kind.
        quotaBytes:
          type:
          - integer
          - "null"
          format: int64
          description: "The most bytes that the set may hold. Null removes the quota;\
            \ left out, it stays."
    SetSummary:
      type: object
      properties:
        bytes:
          type: integer
          format: int64
          description: "What counts against the quota: the payloads and keys, and\
            \ 40 for each record."
        checksum:
          type: string
          description: "Like the fingerprint, but of timestamps and payloads too."
        emptied:
          type: boolean
          description: "Present if it has held records, and all were deleted."
        filling:
          type: boolean
          description: Present while it is being filled for the first time. Mirrors
            of it delete nothing meanwhile.
        fingerprint:
          type: string
          description: "The protocol's fingerprint of all its ids, in hex."
        keyed:
          type: boolean
          description: Present if it holds the latest version of each key.
        name:
          type: string
        patternedIds:
          type: string
          description: "Present if its ids are not hashes. It says what that costs,\
            \ and how to avoid it."
        quotaBytes:
          type: integer
          format: int64
        size:
          type: integer
          format: int64
          description: How many records it holds.
        time:
          type: string
          description: "For a keyed set: the service's clock in epoch milliseconds,\
            \ by which clients correct theirs."
      required:
      - bytes
      - checksum
      - fingerprint
      - name
      - size
    Settled:
      type: object
      properties:
        outcome:
          $ref: "#/components/schemas/RunOutcome"
        result:
          $ref: "#/components/schemas/RunOutcome"
        settledAt:
          type: string
          format: date-time
        startedAt:
          type: string
          format: date-time
        type:
          type: string
          enum:
          - settled
      required:
      - outcome
      - result
      - settledAt
      - type
    UserSets:
      type: object
      properties:
        bytes:
          type: integer
          format: int64
          description: The sum of their sizes in bytes.
        count:
          type: integer
          format: int64
          description: How many of these sets exist.
        maxSets:
          type: integer
          format: int32
          description: The limit on count. Absent if the grant only allows reading.
        quotaBytes:
          type: integer
          format: int64
          description: The limit on bytes. Absent if the grant only allows reading.
        set:
          type: string
          description: "A set's name, or the start of names followed by *."
      required:
      - bytes
      - count
      - set
  securitySchemes:
    token:
      scheme: bearer
      type: http

# A value whose name ends in "Secret" refers to one key of a Secret that you have made in the
# release's namespace: {name: my-secret, key: password}.

image:
  # Where you pushed the image that the Dockerfile builds.
  repository: negentropy-service
  # Left empty, the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# More than one needs externalDatabase.
replicaCount: 1

# With no url, the service runs its embedded PostgreSQL on a volume.
externalDatabase:
  # Such as r2dbc:postgresql://postgres:5432/negentropy?sslMode=verify-full
  url: ""
  username: negentropy
  passwordSecret: {}

# The embedded database's volume. It is kept when the release is uninstalled.
persistence:
  size: 10Gi
  # Left empty, the cluster's default.
  storageClass: ""
  # A claim of your own, in place of the two above.
  existingClaim: ""

# Left empty, a token is generated at install, and kept by upgrades.
adminTokenSecret: {}
# The server's Nostr key. Left empty, one is generated into the database.
identityKeySecret: {}

# Where clients reach the service. Left empty, the address of the Ingress, or else of the HTTPRoute.
publicUrl: ""

# Events that match one of these Nostr filters need a grant.
protectedFilters: []
#  - kinds: [5000]
#    "#r": [accounts]

# The servers to sync with, by an id of a-z, 0-9 and hyphens. The fields are those of docs/peers.md, with
# tokenSecret in place of token.
peers: {}
#  eu:
#    url: https://eu.example
#    sets: [orders]
#    tokenSecret: {name: peers, key: eu}
#    direction: mirror
#    tls: {mode: system}

# Any other setting of application.yml, nested as it is there. These go into a ConfigMap.
settings:
  negentropy:
    # Time for the Service and the Ingress to stop sending requests to a pod that is stopping.
    shutdown-delay: 5s

# Covers the shutdown delay, up to 30 s of draining, and stopping the embedded database.
terminationGracePeriodSeconds: 60

# The heap is 50% of the memory limit, and indexes get half of the heap. See docs/deploying.md before you lower it.
resources:
  requests:
    cpu: 500m
    memory: 3Gi
  limits:
    memory: 3Gi

service:
  type: ClusterIP
  port: 80
  annotations: {}

# A Gateway API route. Like the Ingress below, it leads only to the API and the relay.
httpRoute:
  enabled: false
  # The Gateways to attach to, such as [{name: public, namespace: gateways, sectionName: https}].
  parentRefs: []
  host: ""
  # Whether the Gateway's listener has TLS. It decides the scheme of the default publicUrl.
  tls: true
  # Zero is no limit, which change feeds and exports need. Set this to null for a Gateway that has no timeouts.
  timeouts:
    request: 0s
  annotations: {}

ingress:
  enabled: false
  className: ""
  host: ""
  # The Secret with the host's certificate. Left empty, the Ingress serves plain HTTP.
  tlsSecretName: ""
  # For ingress-nginx: long-lived sockets, unbuffered change feeds, and bodies as large as the service accepts.
  annotations:
    nginx.ingress.kubernetes.io/proxy-read-timeout: "3600"
    nginx.ingress.kubernetes.io/proxy-send-timeout: "3600"
    nginx.ingress.kubernetes.io/proxy-buffering: "off"
    nginx.ingress.kubernetes.io/proxy-body-size: 64m

# Takes the place of replicaCount, and needs externalDatabase.
autoscaling:
  enabled: false
  minReplicas: 2
  maxReplicas: 4
  targetCPUUtilizationPercentage: 75

podDisruptionBudget:
  enabled: false
  maxUnavailable: 1

# Limits who may connect to the pods. Each list is the "from" of a NetworkPolicy rule.
networkPolicy:
  enabled: false
  # The API and the relay. Left empty, anyone.
  httpFrom: []
  # Metrics and health, which need no token. Left empty, only the node's probes.
  managementFrom: []

# These two need the Prometheus Operator. Give them the labels that your Prometheus selects.
serviceMonitor:
  enabled: false
  labels: {}
prometheusRule:
  enabled: false
  labels: {}

# A ConfigMap for Grafana's sidecar to find by its labels.
grafanaDashboard:
  enabled: false
  labels:
    grafana_dashboard: "1"

podSecurityContext:
  runAsNonRoot: true
  # The image's user, but any ids will do. On OpenShift, which assigns its own, each 10001 here is left out.
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001
  # Otherwise every start would change the mode of every database file, and let the group read the secrets.
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile:
    type: RuntimeDefault

# These go into the pod as they are.
podAnnotations: {}
podLabels: {}
extraEnv: []
extraVolumes: []
extraVolumeMounts: []
nodeSelector: {}
tolerations: []
affinity: {}

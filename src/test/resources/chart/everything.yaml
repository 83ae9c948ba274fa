# Every option that goes with an external database.
image: {repository: registry.example/negentropy, tag: "1.2", pullPolicy: Always}
imagePullSecrets: [{name: registry}]
externalDatabase:
  url: r2dbc:postgresql://postgres.example/negentropy
  passwordSecret: {name: mine, key: database}
adminTokenSecret: {name: mine, key: admin}
identityKeySecret: {name: mine, key: identity}
protectedFilters:
  - {kinds: [5000], "#r": [accounts]}
peers:
  eu-west:
    url: https://eu.example
    sets: [orders]
    tokenSecret: {name: mine, key: peer}
    direction: mirror
    tls: {mode: system}
  relay:
    url: wss://relay.example
    filters: [{kinds: [1], since: 1766188800}]
    tls: {mode: system}
settings:
  negentropy:
    trusted-proxies: [192.0.2.0/24]
service:
  type: LoadBalancer
  port: 8000
  annotations: {example.com/internal: "true"}
ingress: {enabled: true, className: nginx, host: sync.example, tlsSecretName: certificate}
httpRoute:
  enabled: true
  parentRefs: [{name: public, namespace: gateways, sectionName: https}]
  host: route.example
  annotations: {example.com/owner: sync}
autoscaling: {enabled: true}
podDisruptionBudget: {enabled: true, maxUnavailable: 25%}
networkPolicy:
  enabled: true
  httpFrom: [{namespaceSelector: {matchLabels: {team: edge}}}]
  managementFrom: [{namespaceSelector: {matchLabels: {team: monitoring}}}]
serviceMonitor: {enabled: true, labels: {release: prometheus}}
prometheusRule: {enabled: true, labels: {release: prometheus}}
grafanaDashboard: {enabled: true}
podAnnotations: {example.com/owner: sync}
podLabels: {team: sync}
extraEnv: [{name: JAVA_TOOL_OPTIONS, value: -Xmx1g}]
extraVolumes: [{name: ca, secret: {secretName: ca}}]
extraVolumeMounts: [{name: ca, mountPath: /etc/ca}]
nodeSelector: {kubernetes.io/arch: amd64}
tolerations: [{key: dedicated, operator: Exists}]
affinity:
  nodeAffinity:
    requiredDuringSchedulingIgnoredDuringExecution:
      nodeSelectorTerms: [{matchExpressions: [{key: spot, operator: DoesNotExist}]}]

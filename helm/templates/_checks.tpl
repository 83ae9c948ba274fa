{{/* Refuses conflicting values, with clearer messages than values.schema.json can give. */}}
{{- define "negentropy.checks" -}}
{{- if not .Values.externalDatabase.url -}}
  {{- if or (gt (int .Values.replicaCount) 1) .Values.autoscaling.enabled -}}
    {{- fail "The embedded database serves one replica. Set externalDatabase.url to use autoscaling or a replicaCount above 1." -}}
  {{- end -}}
  {{- if .Values.externalDatabase.passwordSecret -}}
    {{- fail "externalDatabase.passwordSecret is set, but externalDatabase.url is not." -}}
  {{- end -}}
{{- end -}}
{{- if regexMatch "://[^/]*:[^/]*@|[?&]password=" .Values.externalDatabase.url -}}
  {{- fail "externalDatabase.url goes into a ConfigMap. Give the password as externalDatabase.passwordSecret." -}}
{{- end -}}
{{- if gt (int .Values.autoscaling.minReplicas) (int .Values.autoscaling.maxReplicas) -}}
  {{- fail "autoscaling.minReplicas is above autoscaling.maxReplicas." -}}
{{- end -}}
{{- if and .Values.ingress.enabled (not .Values.ingress.host) -}}
  {{- fail "An Ingress needs ingress.host." -}}
{{- end -}}
{{- if and .Values.httpRoute.enabled (not (and .Values.httpRoute.host .Values.httpRoute.parentRefs)) -}}
  {{- fail "An HTTPRoute needs httpRoute.host and httpRoute.parentRefs." -}}
{{- end -}}
{{- if and .Values.serviceMonitor.enabled .Values.networkPolicy.enabled (not .Values.networkPolicy.managementFrom) -}}
  {{- fail "The NetworkPolicy would keep Prometheus out. Name it in networkPolicy.managementFrom." -}}
{{- end -}}
{{- if and .Values.prometheusRule.enabled (not .Values.serviceMonitor.enabled) -}}
  {{- fail "The alerts select the metrics that the ServiceMonitor collects. Set serviceMonitor.enabled." -}}
{{- end -}}
{{- include "negentropy.checkSettings" (dict "prefix" "" "settings" .Values.settings) -}}
{{- end }}

{{/* Searches "settings" for one that would be overridden, break the pod, or put a secret into the ConfigMap. */}}
{{- define "negentropy.checkSettings" -}}
{{- $instead := dict
      "management.server.address" "the chart sets it"
      "management.server.port" "the chart sets it"
      "negentropy.acl.protected-filters" "use protectedFilters"
      "negentropy.admin-token" "use adminTokenSecret"
      "negentropy.data-dir" "the chart sets it"
      "negentropy.identity.secret-key" "use identityKeySecret"
      "negentropy.peers" "use peers"
      "negentropy.public-url" "use publicUrl"
      "server.address" "the chart sets it"
      "server.port" "use service.port"
      "spring.r2dbc.password" "use externalDatabase.passwordSecret"
      "spring.r2dbc.url" "use externalDatabase.url"
      "spring.r2dbc.username" "use externalDatabase.username" -}}
{{- range $key, $value := .settings -}}
  {{- $name := print $.prefix $key -}}
  {{- with get $instead (regexReplaceAll "([a-z])([A-Z])" $name "${1}-${2}" | lower) -}}
    {{- fail (printf "settings may not hold %s: %s." $name .) -}}
  {{- end -}}
  {{- if kindIs "map" $value -}}
    {{- include "negentropy.checkSettings" (dict "prefix" (print $name ".") "settings" $value) -}}
  {{- end -}}
{{- end -}}
{{- end }}

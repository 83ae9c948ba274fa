{{/* The service's application.yml. Secrets are not in it: they come through the environment. */}}
{{- define "negentropy.settings" -}}
{{- $negentropy := dict "data-dir" "/data" -}}
{{- with include "negentropy.publicUrl" . -}}
  {{- $_ := set $negentropy "public-url" . -}}
{{- end -}}
{{- with .Values.protectedFilters -}}
  {{- $_ := set $negentropy "acl" (dict "protected-filters" (include "negentropy.jsonStrings" . | fromJsonArray)) -}}
{{- end -}}

{{- $peers := dict -}}
{{- range $id, $given := .Values.peers -}}
  {{- $peer := omit $given "tokenSecret" -}}
  {{- with $given.filters -}}
    {{- $_ := set $peer "filters" (include "negentropy.jsonStrings" . | fromJsonArray) -}}
  {{- end -}}
  {{- if $given.tokenSecret -}}
    {{- $_ := set $peer "token" (printf "${%s}" (include "negentropy.peerTokenVariable" $id)) -}}
  {{- end -}}
  {{- $_ := set $peers $id $peer -}}
{{- end -}}
{{- with $peers -}}
  {{- $_ := set $negentropy "peers" . -}}
{{- end -}}

{{- $settings := dict
      "negentropy" $negentropy
      "server" (dict "address" "0.0.0.0" "port" 8080)
      "management" (dict "server" (dict "address" "0.0.0.0" "port" 8081)) -}}
{{- with .Values.externalDatabase -}}
  {{- if .url -}}
    {{- $_ := set $settings "spring" (dict "r2dbc" (pick . "url" "username")) -}}
  {{- end -}}
{{- end -}}
{{- mergeOverwrite (deepCopy (.Values.settings | default dict)) $settings | toYaml -}}
{{- end }}

{{/* Takes a list of filters. The service reads each as a string of JSON. */}}
{{- define "negentropy.jsonStrings" -}}
{{- $strings := list -}}
{{- range . -}}
  {{- $strings = append $strings (toJson .) -}}
{{- end -}}
{{- toJson $strings -}}
{{- end }}

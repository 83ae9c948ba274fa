apiVersion: v2
name: negentropy-service
description: Tells two parties exactly how their copies of a large set differ, and repairs it.
type: application
version: 0.2.0
appVersion: 0.2.0
kubeVersion: ">=1.27.0-0"
keywords: [negentropy, set-reconciliation, sync, nostr]

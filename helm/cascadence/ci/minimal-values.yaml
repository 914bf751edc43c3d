storage:
  existingClaim: graphs

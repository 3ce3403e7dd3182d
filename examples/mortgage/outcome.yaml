# Fannie's fields, and one of our own: how the twelve months ended.
extends: fannie
window:
  fields:
    outcome: toInt32(multiIf(targetDq120 = 1, 2, targetPp = 1, 1, 0))

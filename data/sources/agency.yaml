# What the fannie and freddie sources share. docs/gom.md explains the format and every field.
key: lnId
history: monthly
lastMonth: monthly.month[-1]
stillActive: monthly.zb[-1] = '00'

asOf:
  keep: >-
    NOT hasAny(qa.field, ['state', 'fico', 'ltv', 'zip3', 'propVal', 'numBorr'])
    AND NOT hasAny(allFail, ['dq', 'curRate', 'upb'])
    AND aoRemTerm > 0
  helpers:
    pastYearDq: arrayFilter((late, month) -> month >= lag12 AND month < aoDt, monthly.dq, monthly.month)
  fields:
    state: state
    noGroups: "'Overall'"
    aoDt: mon.month
    aoAge: toInt64(mon.ageFpDt)
    aoDq: mon.dq
    aoUpb: mon.upb
    aoMod: mon.mod
    aoBap: mon.bap
    aoZb: mon.zb
    aoRate: mon.curRate
    ageYr: toInt32(intDiv(aoAge, 12))
    aoDqCap6: toInt32(least(aoDq, 6))
    hasSecond: if(cltv > ltv, 'Y', 'N')
    coBorr: if(numBorr > 1, 'Y', 'N')
    pPen36: if(aoAge <= 36 AND pPen = 'Y', 'Y', 'N')
    aoR: if(aoRate > 0, toFloat64(aoRate), 0.001) / 1200
    aoRemTerm: term - aoAge
    aoPayment: aoUpb * aoR / (1 - pow(1 + aoR, -aoRemTerm))
    lag12: subtractMonths(aoDt, 12)
    aoMaxDq12: toInt32(least(greatest(arrayMax(pastYearDq), 0), 6))
    aoTimes30: toInt32(countEqual(pastYearDq, 1))
    aoTimes60: toInt32(countEqual(pastYearDq, 2))
    aoTimes90p: toInt32(arrayCount(late -> late >= 3, pastYearDq))
    aoPrior30: if(aoTimes30 > 0, 'Y', 'N')
    aoPrior60: if(aoTimes60 > 0, 'Y', 'N')
    aoPrior90p: if(aoTimes90p > 0, 'Y', 'N')
    aoMonthsCurUc: toInt32(arrayCount((late, month) -> late = 0 AND month < aoDt, monthly.dq, monthly.month))
    aoMonthsCur: toInt32(least(aoMonthsCurUc, 36))
  internal: ageYr, aoR, aoRemTerm, lag12, aoMonthsCurUc

target:
  keep: fcstMonth BETWEEN 0 AND 180 AND trgRemTerm > 0
  helpers:
    compounded: pow(1 + aoR, fcstMonth)
  fields:
    fcstMonth: dateDiff('month', aoDt, trgDt)
    trgRemTerm: term - trgAge
    trgUpbExp: aoUpb * compounded - aoPayment * (compounded - 1) / aoR
    trgPayment: trgUpbExp * paymentRate / (1 - pow(1 + paymentRate, -trgRemTerm))
    trgYrQtr: concat(toString(toYear(trgDt)), 'Q', toString(toQuarter(trgDt)))
    periods: if(toYear(trgDt) < 2019, 'Before 2019', toString(toYear(trgDt)))
    covid: if(toYYYYMM(trgDt) BETWEEN 202004 AND 202204, 'Y', 'N')

everyMonth:
  helpers:
    paymentRate: if(trgRate > 0, trgR, aoR)
  fields:
    trgDt: mon.month
    trgAge: toInt64(mon.ageFpDt)
    trgUpbAct: mon.upb
    trgDq: mon.dq
    trgRate: mon.curRate
    trgMod: mon.mod
    trgZb: mon.zb
    trgR: if(trgRate > 0, toFloat64(trgRate), 0.01) / 1200
    shortSale: if(trgZb = '03', 'Y', 'N')
    targetMod: toInt32(trgMod = 'Y')
    targetDq: toInt32(least(greatest(trgDq, 0), 12))
    targetDeath: toInt32(multiIf(trgZb = '00', 0, trgZb = '01', 1, 2))
    targetStatus: toInt32(if(targetDeath = 0, targetDq, 12 + targetDeath))

window:
  helpers:
    paymentRate: aoR
    foundAt: indexOf(arrayMap(month -> toStartOfMonth(month), monthly.month), toStartOfMonth(trgDt))
    monthsSeen: lIndex - fIndex + 1
    codesSeen: arraySlice(monthly.zb, fIndex, monthsSeen)
  fields:
    window: toInt32(windowMonths)
    trgDt: addMonths(aoDt, windowMonths)
    trgAge: aoAge + windowMonths
    fIndex: toInt64(indexOf(monthly.month, aoDt))
    lIndex: toInt64(if(foundAt > 0, foundAt, length(monthly.month)))
    endAge: aoAge + lIndex - fIndex
    trgZb: monthly.zb[lIndex]
    trgRate: if(monthly.curRate[lIndex] = 0, aoRate, monthly.curRate[lIndex])
    trgR: if(aoRate > 0, toFloat64(aoRate), 0.01) / 1200
    targetPp: toInt32(arrayExists(code -> code = '01', codesSeen))
    targetDefault: toInt32(arrayExists(code -> code IN ('03', '09'), codesSeen))
    targetDq120: toInt32(arrayMax(arraySlice(monthly.dq, fIndex, monthsSeen)) >= 4)
    targetMod: toInt32(arrayExists(flag -> flag = 'Y', arraySlice(monthly.mod, fIndex, monthsSeen)))

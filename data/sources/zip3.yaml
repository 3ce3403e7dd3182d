# An economy with one row for each zip code and month, joined by three-digit zip code.
place: zip3
loanPlace: zip3
month: month

# Sorting before adding keeps the last bit of a sum from depending on the order of the rows.
measures:
  Hpi: arrayAvg(arraySort(groupArray(zip3Hpi)))
  UnempRate: arraySum(arraySort(groupArray(unempRate * lbrForce))) / arraySum(arraySort(groupArray(lbrForce)))
  LbrForce: toFloat64(arraySum(arraySort(groupArray(lbrForce))))
  MortFix30: max(mortFix30)
  MortFix15: max(mortFix15)
  Treas10: max(treas10)
  Income10: max(q10)
  Income25: max(q25)
  Income50: max(q50)
  Income75: max(q75)
  Income90: max(q90)
  FcType: max(fcType)
  FcDays: max(fcDays)
  PlaceName: if(max(msaName) = '', max(state), max(msaName))
internal: PlaceName

dates:
  trg: trgDt
  ao: aoDt
  org: fpDt
  y20: toDate('2020-01-01')

helpers:
  monthsLate: aoDq + fcstMonth
  labourGrowth: 1200 * (trgLbrForce - orgLbrForce) / (orgLbrForce * (aoAge + fcstMonth))

fields:
  msaLocName: trgPlaceName
  trgdHpi: 100 * (trgHpi / orgHpi - 1)
  trgPropVal: propVal * trgHpi / orgHpi
  aoPropVal: propVal * aoHpi / orgHpi
  y20PropVal: propVal * y20Hpi / orgHpi
  aoEltv: 100 * aoUpb / aoPropVal
  trgEltv: 100 * trgUpbExp / trgPropVal
  orgSpread: rate - (rt15Wt * orgMortFix15 + (1 - rt15Wt) * orgMortFix30)
  trgDqMax: toInt32(least(monthsLate, 12))
  trgFcTime: least(1.5, 30 * monthsLate / trgFcDays)
  rt15Wt: least(greatest((360 - term) / 180, 0), 1)
  newRate: rt15Wt * trgMortFix15 + (1 - rt15Wt) * trgMortFix30
  newR: newRate / 1200
  newPayment: if(newR > 0, trgUpbExp * newR / (1 - pow(1 + newR, -term)), trgUpbExp / term)
  trgRefiIncentive: 12 * (trgPayment - newPayment)
  trgPti50: least(100, 1200 * trgPayment / trgIncome50)
  # Large falls and 0/0 become +25 too, as in goMortgage, whose saved models were fitted on that.
  trgLbrGrowth: if(abs(labourGrowth) < 25, labourGrowth, 25)
  targetNetPro: fclProNet / trgPropVal

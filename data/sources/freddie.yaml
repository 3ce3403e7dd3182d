# Freddie Mac's single-family loan-level data, one row a loan.
extends: agency

static: >-
  fico, fpDt, firstTime, matDt, msaD, mi, units, occ, cltv, dti, opb, ltv, rate, channel, pPen, amType, state,
  propType, zip3, lnId, bucket, purpose, term, numBorr, seller, servicer, sConform, preHarpLnId, program, harp,
  valMthd, io, vintage, propVal, standard, lpDt, defectDt, zbDt, zbUpb, fclMonth, fclProNet, fclProMi, fclProMw,
  fclExp, fclLExp, fclPExp, fclTaxes, fclMExp, fclLoss

asOf:
  fields:
    msaLoc: if(msaD = '00000', toString(state), toString(msaD))
  internal: aoBap

everyMonth:
  fields:
    trgReo: mon.reo
    trgPayPl: mon.payPl
    targetAssist: toInt32(trgMod = 'Y' OR trgPayPl = 'Y')

# Fannie Mae's single-family loan performance data, one row a loan.
extends: agency

static: >-
  lnId, fpDt, channel, seller, dti, term, ltv, cltv, numBorr, fico, coFico, firstTime, purpose, propType, units, occ,
  state, msa, zip3, mi, amType, pPen, io, zbDt, zbUpb, fclDt, dispDt, fclExp, fclPExp, fclMExp, fclTaxes, fclProNet,
  fclProMi, fclProMw, fclProOth, fclWriteOff, miType, relo, sConform, hltv, reprchMw, altRes, altResCnt, totDefrl,
  vintage, propVal, harp, standard, nsDoc, nsUw, gGuar, negAm, bucket, rate

asOf:
  fields:
    msaLoc: if(msa = '00000', toString(state), toString(msa))
    notUnk: arrayFilter((name, month) -> name != 'unknown' AND month < aoDt, monthly.servicer, monthly.month)
    servicer: CAST(if(empty(notUnk), 'other', notUnk[-1]) AS String)
  internal: notUnk

everyMonth:
  fields:
    trgIoRem: mon.ioRem
    trgBap: mon.bap
    trgProgram: mon.program
    targetAssist: toInt32(trgMod = 'Y' OR trgBap IN ('T', 'F', 'R'))

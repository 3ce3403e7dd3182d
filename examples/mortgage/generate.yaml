# A made-up economy and a Fannie-shaped loan book, generated inside ClickHouse. The same seed gives the same rows.
name: Generate a loan book
vars:
  loans: 10000
  seed: 1
  loanTable: example.loans
  economyTable: example.economy

steps:
  economy:
    description: 24 three-digit zip codes, monthly from 2014 to 2023
    outputs: [{ table: '{economyTable}' }]
    sql: |
      CREATE TABLE {economyTable} ENGINE = MergeTree ORDER BY (zip, month) AS
      WITH
        intDiv(number, 240) AS place,
        toInt32(number % 120) AS t,
        (salt -> cityHash64({seed}, place, salt) / pow(2, 64)) AS draw,
        if(t >= 75, exp((75 - t) / 7), 0) AS pandemic,
        55000 + 45000 * draw('income') + 220 * t AS income
      SELECT
        concat(zip3, toString(10 + intDiv(number, 120) % 2)) AS zip,
        leftPad(toString(21 + 40 * place), 3, '0') AS zip3,
        ['MA', 'NY', 'VA', 'FL', 'OH', 'IL', 'TX', 'CA'][1 + intDiv(place, 3)] AS state,
        if(place % 3 = 0, '', concat('Metro ', zip3)) AS msaName,
        if(state IN ('NY', 'FL', 'OH', 'IL'), 'Judicial', 'Non-Judicial') AS fcType,
        toInt32(if(fcType = 'Judicial', 540, 300)) AS fcDays,
        addMonths(toDate('2014-01-01'), t) AS month,
        200 * exp((0.008 * draw('growth') - 0.001) * t + 0.12 * (1 + tanh((t - 90) / 8))) AS zip3Hpi,
        4.5 + 3 * draw('jobs') - 0.02 * t + 9 * pandemic AS unempRate,
        round((80000 + 200000 * draw(zip)) * (1 + 0.0006 * t - 0.03 * pandemic)) AS lbrForce,
        4.1 + 0.4 * sin(t / 9 + 1.5) - 1.1 * exp(-pow((t - 84) / 13, 2)) + 1.4 * (1 + tanh((t - 102) / 5)) AS mortFix30,
        mortFix30 - 0.6 AS mortFix15,
        mortFix30 - 1.8 AS treas10,
        0.25 * income AS q10, 0.55 * income AS q25, income AS q50, 1.7 * income AS q75, 2.6 * income AS q90
      FROM numbers(24 * 2 * 120)

  loans:
    description: '{loans} loans with their monthly histories'
    inputs: [{ table: '{economyTable}' }]
    outputs: [{ table: '{loanTable}' }]
    sql: |
      CREATE TABLE {loanTable} ENGINE = MergeTree ORDER BY lnId AS
      WITH
        (salt -> cityHash64({seed}, number, salt) / pow(2, 64)) AS draw,
        ((salt, choices) -> choices[1 + toUInt8(draw(salt) * length(choices))]) AS pick,
        ((salt, share) -> toFixedString(if(draw(salt) < share, 'Y', 'N'), 1)) AS flag,
        (x -> 1 / (1 + exp(-x))) AS logistic,

        -- The economy from the first payment on.
        1 + toUInt8(96 * draw('start')) AS start,
        arraySlice(placeHpi, start) AS hpi,
        arraySlice(placeJobless, start) AS jobless,
        arraySlice(placeRate, start) AS marketRate,
        hpi[1] AS firstHpi,
        range(length(hpi)) AS ages,
        (age -> opb * (1 - (pow(1 + rate / 1200, age) - 1) / (pow(1 + rate / 1200, term) - 1))) AS balanceAt,

        -- The rules: each month's chance that a current loan misses a payment, or pays off.
        arrayMap((age, prices, unemployment) -> logistic(
          -5.6 - 0.016 * (fico - 730) + 0.025 * (100 * balanceAt(age) * firstHpi / (propVal * prices) - 65)
          + 0.2 * (unemployment - 5) + 0.5 * (occ = 'I')
        ), ages, hpi, jobless) AS missChance,
        arrayMap(market -> logistic(
          -5 + 1.3 * least(greatest(rate - market, -1), 2) + 0.004 * (fico - 730)
        ), marketRate) AS payoffChance,

        -- A path holds the months late, then -1 (paid off) or -2 (defaulted).
        arrayFold((path, age, luck, miss, payoff) -> arrayPushBack(path, toInt32(multiIf(
          age = 0, 0,
          path[-1] < 0, path[-1],
          path[-1] = 0, multiIf(luck < payoff, -1, luck < payoff + miss, 1, 0),
          luck < 0.4 / path[-1], 0,
          path[-1] >= 6 AND luck > 0.88, -2,
          path[-1] + 1
        ))), ages, arrayMap(age -> draw(age), ages), missChance, payoffChance, emptyArrayInt32()) AS wholePath,
        least(length(wholePath), arrayCount(late -> late >= 0, wholePath) + 1) AS months,
        arraySlice(wholePath, 1, months) AS states,
        arraySlice(ages, 1, months) AS lived,
        arrayPushFront(arrayPopBack(states), toInt32(0)) AS statesBefore,
        states[-1] = -2 AS defaulted,
        if(draw('sale') < 0.35, '03', '09') AS defaultCode,
        toDate(0) AS noDate,
        toFloat32(0) AS noAmount,
        toFixedString('N', 1) AS no
      SELECT
        toString(100000000 + number) AS lnId,
        toInt32(20 * draw('bucket')) AS bucket,
        addMonths(toDate('2014-01-01'), start - 1) AS fpDt,
        toLowCardinality(toFixedString(concat(toString(toYear(fpDt)), 'Q', toString(toQuarter(fpDt))), 6)) AS vintage,
        toFixedString(placeZip3, 3) AS zip3,
        toFixedString(placeState, 2) AS state,
        toFixedString(if(placeName = '', '00000', concat('1', placeZip3, '0')), 5) AS msa,
        toInt32(820 - 200 * draw('fico') * sqrt(draw('skew'))) AS fico,
        toInt32(pick('borrowers', [1, 2])) AS numBorr,
        toInt32(if(numBorr > 1, fico - 30 + 50 * draw('coFico'), -1)) AS coFico,
        toFloat32(round(18 + 30 * draw('dti'))) AS dti,
        toFloat32(round(45 + 52 * sqrt(draw('ltv')))) AS ltv,
        toFloat32(ltv + 8 * (draw('second') < 0.08)) AS cltv,
        toFloat32(if(ltv > 80, 25, 0)) AS mi,
        toFloat32(pick('term', [180, 240, 360, 360, 360, 360])) AS term,
        toFloat32(if(draw('units') < 0.05, 2, 1)) AS units,
        toFloat32(round(70000 + 450000 * draw('size') * draw('size again'), -3)) AS opb,
        toFloat32(round(100 * opb / ltv)) AS propVal,
        toFloat32(round(8 * (marketRate[1] - 0.4 + 1.3 * draw('rate') + (760 - fico) / 250)) / 8) AS rate,
        toFixedString(pick('occ', ['P', 'P', 'P', 'P', 'P', 'S', 'I']), 1) AS occ,
        toFixedString(pick('purpose', ['P', 'P', 'C', 'R']), 1) AS purpose,
        toFixedString(pick('channel', ['R', 'R', 'C', 'B']), 1) AS channel,
        toFixedString(pick('propType', ['SF', 'SF', 'SF', 'PU', 'CO']), 2) AS propType,
        toFixedString(if(draw('amType') < 0.05, 'ARM', 'FRM'), 3) AS amType,
        toLowCardinality(pick('seller', ['lender a', 'lender b', 'other'])) AS seller,
        toLowCardinality(flag('standard', 0.95)) AS standard,
        flag('firstTime', 0.2) AS firstTime, flag('harp', 0.03) AS harp,
        flag('nsDoc', 0.03) AS nsDoc, flag('nsUw', 0.03) AS nsUw,
        no AS pPen, no AS io, no AS miType, no AS relo, no AS sConform, no AS hltv, no AS reprchMw, no AS altRes,
        no AS gGuar, no AS negAm, toInt32(0) AS altResCnt,
        if(states[-1] < 0, addMonths(fpDt, months - 1), noDate) AS zbDt,
        toFloat32(if(states[-1] < 0, round(balanceAt(months - 1)), 0)) AS zbUpb,
        if(defaulted, zbDt, noDate) AS fclDt,
        fclDt AS dispDt,
        toFloat32(defaulted * round(propVal * hpi[months] / firstHpi
          * (if(defaultCode = '03', 0.8, 0.65) + 0.15 * draw('proceeds')))) AS fclProNet,
        noAmount AS fclExp, noAmount AS fclPExp, noAmount AS fclMExp, noAmount AS fclTaxes, noAmount AS fclProMi,
        noAmount AS fclProMw, noAmount AS fclProOth, noAmount AS fclWriteOff, noAmount AS totDefrl,
        arrayMap(age -> addMonths(fpDt, age), lived) AS `monthly.month`,
        arrayMap(age -> toInt64(age), lived) AS `monthly.ageFpDt`,
        arrayMap(age -> toFloat32(round(balanceAt(age))), lived) AS `monthly.upb`,
        arrayWithConstant(months, rate) AS `monthly.curRate`,
        arrayMap((now, before) -> if(now < 0, before, now), states, statesBefore) AS `monthly.dq`,
        arrayMap(now -> toFixedString(multiIf(now = -1, '01', now = -2, defaultCode, '00'), 2), states) AS `monthly.zb`,
        -- A loan that catches up from four months behind has been modified.
        arrayMap(cures -> toFixedString(if(cures > 0, 'Y', 'N'), 1),
          arrayCumSum((now, before) -> now = 0 AND before >= 4, states, statesBefore)) AS `monthly.mod`,
        arrayMap((now, age) -> toFixedString(if(now > 0 AND start + age BETWEEN 76 AND 100, 'F', 'N'), 1),
          states, lived) AS `monthly.bap`,
        CAST(arrayWithConstant(months, pick('servicer', ['servicer a', 'servicer b', 'other']))
          AS Array(LowCardinality(String))) AS `monthly.servicer`,
        arrayWithConstant(months, toInt32(-1)) AS `monthly.ioRem`,
        arrayWithConstant(months, no) AS `monthly.program`,
        if(draw('qa') < 0.01, ['fico'], []) AS `qa.field`,
        emptyArrayString() AS allFail
      FROM numbers({loans}) AS numbers
      INNER JOIN (
        SELECT
          row_number() OVER (ORDER BY zip3) - 1 AS place,
          zip3 AS placeZip3, any(state) AS placeState, any(msaName) AS placeName,
          arraySort((value, day) -> day, groupArray(zip3Hpi), groupArray(month)) AS placeHpi,
          arraySort((value, day) -> day, groupArray(unempRate), groupArray(month)) AS placeJobless,
          arraySort((value, day) -> day, groupArray(mortFix30), groupArray(month)) AS placeRate
        FROM {economyTable} AS economy WHERE endsWith(economy.zip, '10') GROUP BY zip3
      ) AS places ON toInt64(24 * pow(draw('place'), 0.6)) = place
      SETTINGS max_block_size = 2048

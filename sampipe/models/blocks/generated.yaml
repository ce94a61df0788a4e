# Markusen's M10-5 for any table. generated.py supplies the sets and the data, in capitals.
# Where the table has no margins, sales taxes or negative cells, those lines are all zero.
commodities:
  PX(commodity): the domestic good
  PXF(commodity): the imported good, with tariff
  PARM(commodity): the composite of domestic and imported goods
  PT(margin): a margin service
  PF(factor): a mobile factor
  PFS(factor, activity): a factor specific to one activity
  PFX: foreign_exchange
  PW: welfare (the consumer price index)

sectors:
  X(activity):
    description: production
    outputs:
      PX(commodity):
        quantity: MAKE(activity, commodity)
        tax:
          CONS: ta(activity)
      PARM(commodity): max(-USE(commodity, activity), 0)
    inputs:
      elasticity: 1
      PX(commodity):
        quantity: USE(commodity, activity) * (1 - MIXED(commodity))
        tax:
          CONS: tq(commodity) / (1 - tq(commodity))
      PARM(commodity): max(USE(commodity, activity), 0) * MIXED(commodity)
      PF(factor):
        quantity: VA(factor, activity) * (1 - SHARE) / alphava(activity)
        price: alphava(activity)
      PFS(factor, activity):
        quantity: VA(factor, activity) * SHARE / alphava(activity)
        price: alphava(activity)

  E(commodity):
    description: exports
    outputs:
      PFX:
        quantity: EXPORTS(commodity) * pwe(commodity)
        tax:
          CONS: te(commodity)
      PT(margin): max(-EXPORT_MARGIN(margin, commodity), 0)
    inputs:
      PX(commodity): SOLD_ABROAD(commodity)
      PT(margin): max(EXPORT_MARGIN(margin, commodity), 0)

  M(commodity):
    description: imports
    outputs:
      PXF(commodity): FOREIGN(commodity)
      PT(margin): max(-IMPORT_MARGIN(margin, commodity), 0)
    inputs:
      PFX:
        quantity: IMPORTS(commodity) * pwm(commodity)
        tax:
          CONS: tm(commodity)
      PT(margin): max(IMPORT_MARGIN(margin, commodity), 0)

  ARM(commodity):
    description: the composite of domestic and imported goods
    outputs:
      PARM(commodity):
        quantity: SUPPLY(commodity)
        tax:
          CONS: tq(commodity)
      PT(margin): max(-HOME_MARGIN(margin, commodity), 0)
    inputs:
      goods:
        elasticity: sigma_armington(commodity)
        PX(commodity): DOMESTIC(commodity)
        PXF(commodity): FOREIGN(commodity)
      PT(margin): max(HOME_MARGIN(margin, commodity), 0)

  T(margin):
    description: a margin service
    outputs:
      PT(margin): sum(commodity, SERVICES(commodity, margin))
      PARM(commodity): max(-SERVICES(commodity, margin), 0)
    inputs:
      PX(commodity):
        quantity: SERVICES(commodity, margin) * (1 - MIXED(commodity))
        tax:
          CONS: tq(commodity) / (1 - tq(commodity))
      PARM(commodity): max(SERVICES(commodity, margin), 0) * MIXED(commodity)

  WEL:
    description: welfare
    outputs:
      PW: sum(commodity, max(FINAL(commodity), 0))
    inputs:
      elasticity: 1
      PARM(commodity): max(FINAL(commodity), 0)

consumers:
  CONS:
    description: the consumer
    demand:
      PW: sum(commodity, max(FINAL(commodity), 0))
    endowments:
      PF(factor): QFS(factor) * (1 - SHARE)
      PFS(factor, activity): QFS(factor) * SHARE * VA(factor, activity) / EMPLOYED(factor)
      PARM(commodity): max(-FINAL(commodity), 0)
      PFX: FSAV

numeraire: PW

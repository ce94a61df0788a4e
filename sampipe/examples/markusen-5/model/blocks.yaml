description: Any number of sectors, with the numbers read from the SAM (Markusen's M10-5).

sets:
  I: {role: sector}
  J: I
  F: {role: [labor, capital]}
  BUYER: {role: [household, government, savings_investment]}

parameters:
  SHARE: {value: 0.1, description: share of each factor that is specific to its sector}
  OUTPUT(I): sum(J, SAM(J, I)) + sum(F, SAM(F, I)) + SAM("Production taxes", I)
  FCONS(I): SAM("ROW", I) + SAM("Import tariffs", I)
  DCONS(I): sum(BUYER, SAM(I, BUYER)) - FCONS(I)
  TAX(I):
    description: tax rate on output
    value: SAM("Production taxes", I) / OUTPUT(I)
  # As in his listing, the rate is the tariff over imports *with* tariff.
  TAR(I):
    description: tariff rate
    value: SAM("Import tariffs", I) / FCONS(I)
  PIM(I):
    description: world price of imports
    value: 1 / (1 + SAM("Import tariffs", I) / FCONS(I))
  TBAL:
    description: trade surplus
    value: sum(I, SAM(I, "ROW") - FCONS(I) * PIM(I))

commodities:
  PX(I): the domestic good
  PXF(I): the imported good
  PARM(I): the mix of the two
  PF(F): a mobile factor
  PFS(F, I): a specific factor
  PFX: foreign_exchange
  PW: welfare

sectors:
  X(I):
    outputs:
      PX(I): {quantity: OUTPUT(I), tax: {CONS: TAX(I)}}
    inputs:
      elasticity: 1
      PX(J): SAM(J, I)
      PF(F): SAM(F, I) * (1 - SHARE)
      PFS(F, I): SAM(F, I) * SHARE
  E(I):
    outputs:
      PFX: SAM(I, "ROW")
    inputs:
      PX(I): SAM(I, "ROW")
  M(I):
    outputs: {PXF(I): FCONS(I)}
    inputs:
      PFX: {quantity: FCONS(I) * PIM(I), tax: {CONS: TAR(I)}}
  ARM(I):
    outputs: {PARM(I): DCONS(I) + FCONS(I)}
    inputs: {elasticity: 2, PX(I): DCONS(I), PXF(I): FCONS(I)}
  WEL:
    outputs:
      PW: sum(I, DCONS(I) + FCONS(I))
    inputs: {elasticity: 1, PARM(I): DCONS(I) + FCONS(I)}

consumers:
  CONS:
    demand: PW
    endowments:
      PF(F): sum(I, SAM(F, I)) * (1 - SHARE)
      PFS(F, I): SAM(F, I) * SHARE
      PFX: -TBAL

numeraire: PW

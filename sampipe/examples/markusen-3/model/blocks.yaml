description: A small open economy in which imports differ from home goods (Markusen's M10-3).

parameters:
  PE1: {value: 1, description: export price of good 1}
  PE2: {value: 1, description: export price of good 2}
  PM1: {value: 1, description: import price of good 1}
  PM2: {value: 1, description: import price of good 2}
  TM2: {value: 0, description: tariff on good 2}
  ESUB: {value: 20, description: elasticity between home and imported goods}

commodities:
  P1: home good 1
  P2: home good 2
  PF1: imported good 1
  PF2: imported good 2
  PFX: foreign_exchange
  PL: labor
  PK: capital
  PW: welfare

sectors:
  X1: {outputs: {P1: 150}, inputs: {elasticity: 1, PL: 100, PK: 50}}
  X2: {outputs: {P2: 50}, inputs: {elasticity: 1, PL: 20, PK: 30}}
  E1: {outputs: {PFX: 100 * PE1}, inputs: {P1: 100}}
  E2: {outputs: {PFX: 25 * PE2}, inputs: {P2: 25}}
  M1: {outputs: {PF1: 50}, inputs: {PFX: 50 * PM1}}
  M2:
    outputs: {PF2: 75}
    inputs:
      PFX: {quantity: 75 * PM2, tax: {CONS: TM2}}
  W:
    outputs: {PW: 200}
    inputs:
      elasticity: 1
      good1: {elasticity: ESUB, P1: 50, PF1: 50}
      good2: {elasticity: ESUB, P2: 25, PF2: 75}

consumers:
  CONS:
    demand: {PW: 200}
    endowments: {PL: 120, PK: 80}

numeraire: PW

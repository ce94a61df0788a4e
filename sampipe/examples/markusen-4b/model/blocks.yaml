description: Three sectors with two-way trade, in which imports differ from home goods (Markusen's M10-4b).

parameters:
  PWA: {value: 1, description: world price of agriculture}
  PWM: {value: 1, description: world price of manufactures}

commodities:
  PAGR: agriculture
  PMAN: manufactures
  PSER: services
  PL: labor
  PK: capital
  PFX: foreign_exchange
  PW: welfare
  PAGR_F: imported agriculture
  PMAN_F: imported manufactures

sectors:
  AGR:
    outputs: {PAGR: 45}
    inputs: {elasticity: 1, PAGR: 5, PMAN: 10, PSER: 12, PL: 9, PK: 9}
  MAN:
    outputs: {PMAN: 115}
    inputs: {elasticity: 1, PAGR: 6, PMAN: 15, PSER: 13, PL: 30, PK: 51}
  SER:
    outputs: {PSER: 140}
    inputs: {elasticity: 1, PAGR: 9, PMAN: 20, PSER: 5, PL: 66, PK: 40}
  IMAGR: {outputs: {PAGR_F: 10}, inputs: {PFX: 10 * PWA}}
  IMMAN: {outputs: {PMAN_F: 10}, inputs: {PFX: 10 * PWM}}
  EXAGR: {outputs: {PFX: 5 * PWA}, inputs: {PAGR: 5}}
  EXMAN: {outputs: {PFX: 20 * PWM}, inputs: {PMAN: 20}}
  WELFARE:
    outputs: {PW: 200}
    inputs:
      elasticity: 1
      agriculture: {elasticity: 5, PAGR: 20, PAGR_F: 10}
      manufactures: {elasticity: 5, PMAN: 50, PMAN_F: 10}
      PSER: 110

consumers:
  CONS:
    demand: PW
    endowments: {PL: 105, PK: 100, PFX: -5}  # a debt, which the trade surplus pays

numeraire: PW

description: Three sectors whose goods are the same as foreign ones (Markusen's M10-4a).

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
  IMAGR: {outputs: {PAGR: 5}, inputs: {PFX: 5 * PWA}}
  EXMAN: {outputs: {PFX: 10 * PWM}, inputs: {PMAN: 10}}
  # These two are idle in the benchmark. They lose 0.1%, so that no good is traded both ways.
  EXAGR: {level: 0, outputs: {PFX: 5 * PWA}, inputs: {PAGR: 5 * 1.001}}
  IMMAN: {level: 0, outputs: {PMAN: 10 * 0.999}, inputs: {PFX: 10 * PWM}}
  WELFARE:
    outputs: {PW: 200}
    inputs: {elasticity: 1, PAGR: 30, PMAN: 60, PSER: 110}

consumers:
  CONS:
    demand: PW
    endowments: {PL: 105, PK: 100, PFX: -5}  # a debt, which the trade surplus pays

numeraire: PW

description: Three sectors, each with some capital that cannot leave it (Markusen's M10-4c).

parameters:
  PWA: {value: 1, description: world price of agriculture}
  PWM: {value: 1, description: world price of manufactures}
  SHS: {value: 0.6, description: share of capital that is specific to its sector}

commodities:
  PAGR: agriculture
  PMAN: manufactures
  PSER: services
  PL: labor
  PK: capital
  PFX: foreign_exchange
  PW: welfare
  PKA: capital specific to agriculture
  PKM: capital specific to manufactures
  PKS: capital specific to services

sectors:
  AGR:
    outputs: {PAGR: 45}
    inputs: {elasticity: 1, PAGR: 5, PMAN: 10, PSER: 12, PL: 9, PK: 9 * (1 - SHS), PKA: 9 * SHS}
  MAN:
    outputs: {PMAN: 115}
    inputs: {elasticity: 1, PAGR: 6, PMAN: 15, PSER: 13, PL: 30, PK: 51 * (1 - SHS), PKM: 51 * SHS}
  SER:
    outputs: {PSER: 140}
    inputs: {elasticity: 1, PAGR: 9, PMAN: 20, PSER: 5, PL: 66, PK: 40 * (1 - SHS), PKS: 40 * SHS}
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
    endowments: {PL: 105, PK: 100 * (1 - SHS), PKA: 9 * SHS, PKM: 51 * SHS, PKS: 40 * SHS, PFX: -5}

numeraire: PW

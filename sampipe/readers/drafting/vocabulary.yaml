# The words and codes from which roles are guessed. Each entry is a regular expression, which is
# tried on text in lower case, with no accents, and with one space for any run of punctuation.

# What the labels of an input-output, supply or use table speak of. A term may stand anywhere in
# a label, but must begin a word. `line_roles.py` says which terms together make which role.
terms:
  tax:
    en: ['tax(es|ation)?\b', 'dut(y|ies)\b', 'lev(y|ies)\b']
    es: [impuesto, 'derechos\b', gravamen, tribut]
    pt: [impost, 'direitos\b']
    fr: ['impots?\b', 'droits\b']
    de: ['\w*steuer', '\w*abgabe']
  subsidy:
    en: [subsid]
    es: [subvenc]
    fr: ['\w*subvention']
  tariff:
    en: [tariff, 'customs\b', custom dut, '^duties$', 'import (sur)?(charge|fee)']
    es: [arancel, aduan, '(tasas?|tarifas?) (\w+ ){1,2}importac']
    pt: [alfandeg, '^imp (de )?import', 'taxas? (\w+ ){1,2}importac']
    fr: [douan]
    de: ['\w*zoe?ll(e|en)?\b']
  product_tax:
    en: ['vat\b', 'gst\b', value added tax, excise, sales tax, commodity tax]
    es: ['iva\b', 'impuestos? (al|sobre el) valor']
    pt: ['icms\b', 'ipi\b']
    fr: ['tva\b', accise]
    de: [mehrwertsteuer, umsatzsteuer, 'verbrauchs?steuer']
  products:
    en: ['products?\b', commodit]
    es: ['productos?\b']
    pt: ['produtos?\b']
    fr: ['produits?\b']
    de: ['\w*gue?ter']
  production:
    en: [production, activit]
    es: [produccion, actividad]
    pt: [producao]
    de: ['\w*produktion']
  imports:
    en: ['import(s|ed|\d|\b)', 'c ?i ?f\b']
    es: ['importa[cdz]']
    fr: [importation, 'importee?s?\b', 'caf\b']
    de: [einfuhr, 'import(iert|abgabe|steuer|zo|gu|waren)']
  # Imports and their taxes in one line.
  imports_and:
    en: ['^imports( \w+)? (and|plus) ']
    es: ['^importaciones( \w+)? (y|e|mas) ']
    pt: ['^importacoes( \w+)? (e|mais) ']
    fr: ['^importations( \w+)? (et|plus) ']
    de: ['^(importe|einfuhren) (und|plus) ']
  exports:
    en: [export, '^exp$', 're ?export', 'non ?resident']
    es: [no residente]
    pt: [nao residente]
    de: [ausfuhr]
  purchases_abroad:
    en: [purchases abroad]
    es: ['compras directas en el (exterior|extranjero)']
  abroad:
    en: ['rest of (the )?world', '^row$', '^abroad$']
    es: [resto del mundo]
    pt: [resto do mundo]
    fr: [reste du monde]
    de: ['ue?brige welt']
  foreign:
    en: [foreign transactions]
  # The words that go with imports and exports, and do not make them something else.
  trade_detail:
    en: [goods, 'services?\b', '(intra|extra|non)? ?eu\b', 'euro\b', world, rest of, 'fob\b',
         competi, adjust, 'c ?i ?f\b']
    es: [bienes, servicios, 'ue\b', ajuste]
    pt: ['bens\b', servicos]
    fr: [biens, 'fab\b']
    de: [waren, dienstleistung]
  margin:
    en: [margin]
    es: [margen]
    pt: [margem]
    fr: ['marges?\b']
    de: ['\w*spanne']
  labor:
    en: [compensation, wage, 'salar(y|ies)', 'labou?r\b', 'employe[er]s\b', social contrib, '^co?e$',
         human capital, income from employment]
    es: ['remuneracion(es)?( (de|a) (los )?(asalariados|empleados|trabajo)|$)', sueldo, salario,
         '(cotizaciones|contribuciones) sociales', '^trabajo$', mano de obra, capital humano]
    pt: [remuneracoes, contribuicoes sociais, '^trabalho$']
    fr: ['remunerations?( des salaries|$)', salaire, cotisations sociales, '^travail$',
         masse salariale, capital humain]
    de: [arbeitnehmerentgelt, '\w*loe?hne', 'gehae?lter', 'sozialbeitrae?ge', '^arbeit$']
  # All of employees' pay, of which wages and social contributions are parts.
  compensation:
    en: [compensation, '^co?e$']
    es: [remunerac]
    fr: [remuneration]
    de: [arbeitnehmerentgelt]
  # Labour's pay in so many words, which cannot be a count of workers.
  wages:
    en: ['wages\b', salaries]
    es: [sueldos, salarios]
    fr: [salaires]
    de: ['\w*loe?hne']
  land:
    en: ['^land\b']
    es: ['^tierra\b']
    pt: ['^terra\b']
    fr: ['^terre\b']
    de: ['^boden\b']
  capital:
    en: [surplus, mixed income, 'capital\b', depreciation, profit, 'rents?\b', '^g?os\b', '^cfc$',
         other value added]
    es: [excedente, ingreso de explotacion, '(ingresos?|rentas?) mixt', depreciacion]
    pt: [rendimento misto, 'eob\b', 'lucros\b']
    fr: [excedent, 'revenus? mixte', 'ebe\b']
    de: ['\w*betriebsue?berschuss', abschreibung, 'selbst(st)?ae?ndigeneinkommen', '^kapital$',
         'gewinne?\b']
  value_added:
    en: [value added, '^gva\b', '^gdp\b', gross domestic product, primary input]
    es: ['valor (agregado|anadido)', '^vab\b', '^pib\b', 'producto (interno|interior) bruto']
    pt: ['valor (adicionado|acrescentado)']
    fr: [valeur ajoutee]
    de: ['\w*wertschoe?pfung']
  output:
    en: [output, '^(\w+ )?production( at .*| value)?$']
    es: ['^(valor (bruto )?de (la )?)?produccion']
    pt: ['^(valor (bruto )?d[ae] )?producao']
    fr: ['^production\b']
    de: [produktionswert]
  household:
    en: [household, npish, 'non ?profit', 'private (final )?cons', personal cons, '^private$',
         'consumption (expenditure )?private',         '^[hp]fce$', '^hh$']
    es: [hogar, 'consumo (final )?privado', 'i[ps]fl?sh?l?\b', 'isfls[hf]\b', ipsfl, '^isfl$',
         sin fines de lucro]
    pt: [familias, 'sem fins (de lucro|lucrativos)', sem fim lucrativo]
    fr: [menages, isblsm, sans but lucratif, 'consommation (finale )?privee']
    de: ['(?<!ffentliche )(?<!ffentliche[nr] )\w*haushalte', ohne erwerbszweck,
         'private[rn]? (konsum|verbrauch|organisation)']
  government:
    en: [government, 'govt?\b', 'public\b', collective cons, '^(ggfc|gfce)$']
    es: [gobierno, 'administracion(es)? publica', 'consumo (final )?(publico|colectivo)',
         'aa ?pp\b', gasto publico]
    pt: [governo, 'administrac(ao|oes) publica']
    fr: ['administrations? publique', 'apu\b', 'consommation (finale )?publique', 'etat\b']
    de: [staat, 'oe?ffentlich']
  consuming:
    en: [consum]
    fr: [consomm]
    de: ['\w*konsum']
  # A whole label that says consumption, and not whose.
  consumption:
    en: ['^(final )?cons(umption)?( expenditures?)?$']
    es: ['^consumo( final)?$']
    fr: ['^consommation( finale)?$']
    de: ['^konsum(ausgaben)?$']
  final_demand:
    en: ['final (demand|use)']
    es: ['(demanda|utilizacion) final']
    fr: ['(demande|emplois?) final']
    de: [letzte verwendung, endnachfrage]
  investment:
    en: [capital formation, invest, gfcf]
    es: ['formacion (bruta )?de capital', inversion, fbkf]
    pt: ['formacao (bruta )?de capital']
    fr: ['formation (brute )?de capital', fbcf]
    de: ['\w*investition', 'ausrue?stungen', '^bauten$']
  fixed:
    en: [fixed capital formation, fixed invest, gfcf]
    es: [de capital fijo, fbkf, fbcf]
    pt: [de capital fixo]
    fr: [de capital fixe]
    de: [anlageinvestition]
  stocks:
    en: [inventor, stock, '^cis$', valuables, residual, discrepan]
    es: [existencias, '^ve$', inventario, 'objetos (valiosos|de valor)']
    pt: [estoque]
    fr: [objets de valeur, ecart statistique]
    de: [vorrat, wertsachen]
  # A part of labour's or capital's income, which the table may also give whole.
  part:
    en: ['wages\b', salaries, contribution, depreciation, consumption of fixed, '^cfc$', 'net\b',
         '^(\w+ )?mixed income']
    es: [sueldos, salarios, cotizaciones, contribuciones, depreciacion, consumo de capital,
         'net[oa]\b', '^(ingresos?|rentas?) mixt']
    pt: [contribuicoes, '^rendimento misto']
    fr: [salaires, cotisations, consommation de capital, '^revenus? mixte']
    de: ['\w*loe?hne', sozialbeitr, abschreibung, netto]
  # Words with which output or value added is not the whole of it, or is more.
  partial:
    en: ['net\b', factor cost, primary, 'market (output|production)', own (final )?use, 'new\b']
    es: ['net[oa]\b', coste? de (los )?factores, costo de (los )?factores, 'de mercado$', propio]
    pt: [liquido, 'custo (de )?fatores']
    fr: ['nette\b', cout des facteurs, marchande]
    de: [netto, faktorkosten]
  # Lines to which economists give different roles, so that no role contradicts their labels.
  either:
    en: [npish, 'non ?profit', 'non ?resident', mixed income, contribution, residual, discrepan,
         valuables, adjust, 'rents?\b', individual, '^p31? ?s15']
    es: ['i[ps]fl?sh?l?\b', isfl, ipsfl, sin fines, no residente, mixt, cotizaciones,
         contribuciones, ajuste]
    pt: ['sem fi[mn]', nao residente, misto, contribuicoes]
    fr: [isblsm, sans but, mixte, cotisations, ecart]
    de: [ohne erwerbszweck, selbst, sozialbeitr]
  # The titles of a supply table and of a use table.
  supply:
    en: [supply, 'make\b']
    es: [oferta, origen]
    pt: [recursos]
    fr: [ressources]
    de: [aufkommen]
  use:
    en: ['uses?\b', 'int(ermediate)? con']
    es: [utilizacion, destino, demanda]
    pt: ['usos\b']
    fr: [emplois]
    de: [verwendung]
  # Lines that publishers print beside a table, and that are no payment.
  memo:
    en: ['(?<!income from )employ(ment|ed)\b', 'jobs\b', 'persons\b', 'hours\b', 'fte\b', number of, of which,
         balance sheet, percent, memo, coefficient, multiplier, 'ratios?\b', 'shares?\b']
    es: ['empleos?\b', puestos de trabajo, 'ocupad[oa]s?\b', 'horas\b', 'de (los|las) cuales',
         porcent, coeficiente, multiplicador]
    pt: [ocupacoes, pessoal, dos quais]
    fr: ['^emploi\b', effectifs, heures, 'dont\b', pourcent]
    de: ['erwerbstae?tige', '^arbeitnehmer\b', '\w*stunden', darunter, nachrichtlich, prozent]
  # What follows one of these in a label says what the line has or lacks, and not what it is.
  aside:
    en: [except, 'excl(uding|usive)?\b', 'incl(uding|usive)?\b', without, 'before\b',
         'after (\w+ )?(tax|dut)', '(net|gross) of (?!subsid|imports|exports)']
    es: [excepto, 'exclu[iy]', 'inclu[iy]', 'sin (impuestos|iva)',
         '(net[oa]s?|antes|despues) de (impuestos|aranceles|derechos)']
    pt: [exceto, '(liquid[oa]s?|antes) de impostos']
    fr: ['hors\b', y compris, 'sauf\b', 'net(te)?s? d(es?)? (impots|taxes|droits)']
    de: ['ohne (?!erwerb)', einschl, '(vor|nach) steuern']
  # A word that a label denies, as in "non-labour income". It is struck out, in a SAM's names too.
  denied:
    en: ['non ?(labou?r|wage|salar|gov|public|household|tax|capital|land\b|import|export|product)\w*']
    es: ['no (salarial|laboral|gubernamental|tributari)\w*']
    de: ['nicht ?(staat|oe?ffentlich)\w*']

# The codes of the System of National Accounts 2008 and of ESA 2010, with no punctuation or
# spaces. A code counts only where the words of the label say nothing.
codes:
  rows:
    labor: [d1, d11, d12]
    capital: ['b2[gbn]?', 'b3[gbn]?', 'b2[gbn]?[ab]3[gbn]?', k1, p51c]
    activity_tax: [d29, d39, 'd29[xd]39']
    sales_tax: [d21, d31, d211, d214, 'd21[xd]31']
    import_tax: [d212, d2121]
    imports: ['p7[12]?(s2\d*)?']
    value_added: ['b1[gb]']
  columns:
    household: ['p31?s1[45]', 'p31?s14s?15', 'p31?s1m']
    government: ['p3[12]?s13', p32]
    savings_investment: ['p51?[gb]?']
    stock_change: [p52, p53, p5m, 'p52p?53']
    exports: ['p6[12]?(eu|rw|s2\d*)?']
    imports: ['p7[12]?(s2\d*)?']
    sales_tax: [d21, d31, d211, d214, 'd21[xd]31']
    import_tax: [d212, d2121]
    margin: [ottm]
    output: [p1]

# The names of a SAM's accounts. An entry must match a whole name, and the first that does wins.
accounts:
  - role: margin_domestic
    en: ['{margin} ?(d|dom|domestic)', trcd]
  - role: margin_import
    en: ['{margin} ?(m|imp|imports?)']
  - role: margin_export
    en: ['{margin} ?(e|x|exp|exports?)', export margins?]
  - role: margin
    en: ['{margin}']
    es: ['margen(es)?( de .*)?']
    pt: ['marge(m|ns)( de .*)?']
    fr: ['marges?( commerciales| de .*)?']
    de: ['(handels|transport)spannen?']
  - role: import_tax
    sna: ['d ?212']
    en: [mtax, tm, tar, imptax, '(import |customs )?(tariffs?|dut(y|ies))', 'import tax(es)?',
         'taxes (on )?imports.*']
    es: ['arancel(es)?', '(derechos|impuestos?) (de|a|sobre) (las? )?importacion(es)?']
    pt: ['(impostos?|tarifas?) (de|sobre) (as? )?importac(ao|oes)']
    fr: [droits de douane, '(droits|taxes|impots) sur (les )?importations']
    de: ['(einfuhr|import)?zoe?lle?', importabgaben]
  - role: export_tax
    en: [etax, exptax, 'export (tax(es)?|duties)', 'taxes (on )?exports.*']
    es: ['(derechos|impuestos?) (de|a|sobre) (las? )?exportacion(es)?']
    fr: ['(droits|taxes|impots) sur (les )?exportations']
  - role: sales_tax
    sna: ['d ?21', 'd ?31', 'd ?21 ?[xd] ?31']
    en: [stax, ptx, comtax, '(sales|products?|commodity) tax(es)?', 'taxes (sales|on products).*']
    es: ['impuestos? (a|sobre) (los |las )?(productos|ventas)']
    pt: ['impostos? sobre (os )?produtos']
    fr: ['(impots|taxes) sur (les )?produits']
    de: ['gue?tersteuern']
  - role: activity_tax
    sna: ['d ?29', 'd ?39', 'd ?29 ?[xd] ?39']
    en: [atax, atx, idt, acttax, '(net )?(activity|production) tax(es)?', taxes on production]
    es: ['(otros )?impuestos? (a|sobre) (la )?produccion']
    pt: ['(outros )?impostos? sobre (a )?producao']
    fr: ['(autres )?(impots|taxes) sur la production']
    de: ['(sonstige )?produktionsabgaben']
  - role: value_added_tax
    en: [vattax, vatax, 'value added tax(es)?']
  - role: factor_tax
    en: [ftax, factax, sstax, '(factor|payroll) tax(es)?']
  - role: direct_tax
    en: [dtax, dtx, td, ytax, dirtax, instax, '(direct|income) tax(es)?', 'taxes direct.*']
    es: ['impuestos? directos?', 'impuestos? (a|sobre) la renta']
    pt: ['impostos? dire?c?tos?', 'impostos? de renda']
    fr: ['(impots|taxes) directe?s', 'impots? sur le revenu']
    de: [direkte steuern, 'einkommens?steuern?']
  - role: tax
    en: ['\w*tax', ti, '(.* )?(tax(es)?|subsid(y|ies)|vat|excises?)( .*)?']
    es: ['(.* )?(impuestos?|subsidios?|subvenciones|iva)( .*)?']
    pt: ['(.* )?(impostos?|icms|ipi)( .*)?']
    fr: ['(.* )?(impots?|subventions?|tva)( .*)?']
    de: ['(.* )?\w*(steuern?|subventionen)( .*)?']
  - role: labor
    sna: ['d ?1']
    short: ['f?lab ?\w{1,2}', 'flab.*']
    en: ['f?lab( .*)?', '(un)?(sk|skl|skill(ed)?) ?lab',
         '(u|un)?(sk|skl|skilled)', '(.* )?(labou?r|wages)( .*)?', compensation of employees,
         human capital]
    es: ['(factor )?(trabajo|mano de obra|salarios|remuneraciones|capital humano)( .*)?']
    pt: ['(fator )?(trabalho|remuneracoes)( .*)?']
    fr: ['(facteur )?(travail|salaires|capital humain)( .*)?']
    de: ['(.* )?arbeit', arbeitnehmerentgelt, 'loe?hne']
  - role: land
    en: ['f?(lnd|land)( ?\d+| .*)?', '(.* )land', water]
    es: [tierra]
    pt: [terra]
    fr: [terre]
    de: [boden]
  - role: savings_investment
    en: ['s ?i', 'i s', '(sav(ings?)?|inv(estments?)?)( (and )?inv(estments?)?)?', accumulation,
         'cap(ital)? ?(acc|acct|account)']
    es: ['ahorro( (e )?inversion)?', inversion, 'cuenta (de )?capital', acumulacion]
    pt: ['poupanca( (e )?investimento)?', investimento, 'conta (de )?capital']
    fr: ['epargne( (et )?investissement)?', investissement, 'compte (de )?capital']
    de: ['(ersparnis|sparen)( (und )?investitionen)?', investitionen,
         'vermoe?gens(ae?nderung|bildung)']
  - role: capital
    sna: ['b ?2 ?[gbn]?', 'b ?2 ?a ?3 ?[gn]']
    en: ['f?cap( ?\d+| .*)?', 'fliv( .*)?', '(factors? )?capital( .*)?', gos, rents,
         '(gross )?operating surplus']
    es: ['excedente( .*)?']
    fr: ['excedent( .*)?']
    de: [kapital, '(brutto)?betriebsue?berschuss']
  - role: stock_change
    sna: ['p ?52']
    en: ['[dv]?stk', '(ch(anges?)? in )?(stocks?|inventor(y|ies))( changes?)?']
    es: ['(variacion de )?(existencias|inventarios)']
    pt: ['(variacao de )?estoques?']
    fr: ['variations? des? stocks?']
    de: ['vorrae?te', 'vorratsverae?nderung(en)?']
  - role: household
    sna: ['s ?1[45m]']
    short: ['([ur] )?hhd.*', 'hh ?\w{1,3}', hou, 'h(urb|rur)', 'h[ru][pr]']
    en: ['hhd?( ?\d+| .*)?', hoh, '(.* )?households?( .*)?']
    es: ['hog(ar(es)?)?( ?\d+| .*)?']
    pt: ['familias?( ?\d+| .*)?']
    fr: ['menages?( ?\d+| .*)?']
    de: ['(?!oe?ffentlich)(.* )?haushalte( ?\d+| .*)?']
  - role: enterprise
    sna: ['s ?1[12]']
    en: ['ent( ?\d+| .*)?', corp, enterp, 'firms?', 'enterprises?( .*)?', 'corporations?', companies]
    es: ['empresas?', 'sociedades( .*)?']
    pt: [firmas]
    fr: ['entreprises?', 'societes( .*)?']
    de: [unternehmen, '(.* )?kapitalgesellschaften']
  - role: government
    sna: ['s ?13']
    en: ['gov(t|ert)?', gvt, '(general |central |federal )?government']
    es: [gob, 'gobierno( general| central)?', administraciones publicas]
    pt: [governo, administracoes publicas]
    fr: [etat, gouvernement, administrations publiques, apu]
    de: [staat, 'oe?ffentliche (haushalte|hand)']
  - role: rest_of_world
    sna: ['s ?2']
    en: [row, world, 'rest of (the )?world', 'foreign( sector)?', ext]
    es: [rdm, resto del mundo, '(sector )?(exterior|externo)']
    pt: [resto do mundo]
    fr: [reste du monde]
    de: [ausland, 'ue?brige welt']
  # The transfers of the national accounts, which pass through an account of their own.
  - role: transfer
    en: ['d[4-9]\w{0,2}',
         'soc ?[bc]', trf, '(.* )?transfers?', property income, 'social (benefits|contributions)']
    es: ['transferencias( .*)?']
    fr: ['transferts( .*)?']

# Shorthand in the entries of `accounts`.
parts:
  margin: (trc|trcost|trnsc|trnc|margins?|transaction costs?|trade (and )?transport margins?)

# The words from which a sector's kind is drafted. `descriptions.py` says how they are read.
# They are model-labelled, from the usual wording of ISIC, NACE, NAICS and the CPC.
#
# Phrases are separated by commas, and are regular expressions over lower-case words. Accents do not
# matter, plurals are implied, and so are "of" and articles between words. Also:
#   *    any letters          ...  anything, to the start or the end of the clause
#   &    and, or, a comma     of   any preposition, where one is needed
#   ~    before a phrase: it counts only if nothing else is said, as "services" does
# German phrases may be parts of a compound, unless they have \b.

grammar:
  en:
    and: and, or, plus
    of: of, for, from, in, to, by, on, with, via, through, made
    articles: the, a, an, their, its
    except: except*, excl*, exc, ex, other than, without, less, not including, but not, non(?= energy)
    including: incl*, inc, such as
    other: other, misc*, nec, n e c, nes, rest, remaining, various
    filler: >-
      product*, activit*, service, serv, industr*, sector, goods, good, related, allied, associated,
      similar, all, article, item, part, accessor*, equipment, supplies, operation, support*, etc,
      general, basic, primary, total, private, public, domestic, thereof, work, material, elsewhere,
      classified, not, market, non market, commercial, large, small, scale, holder, smallholder,
      system, facilit*, establishment, provision, output, heavy, light, fresh, own, use, natural,
      generation, transmission, collection, treatment, purification, management, maintenance, finishing, hunting, trapping,
      passenger, producing, dyeing, dressing, experimental, disposal
    growing: growing, grown, cultivation, farming, farm, raising, rearing, breeding, plantation, ranch*, crop, live
    mining: mining, mine, quarr*, ore, drilling
    extracting: extraction, raw, crude, unmanufactured, unprocessed
    making: manufact*, mfg, manuf, process*, preserv*, cann(ed|ing), refin(ing|ery|eries), smelt*, mill(s|ing|ed)?, making, slaughter*
    processed: product, refined, prepared, frozen, distribut*, supply, utilit*, mains, piped, article
  es:
    and: y, e, o, u
    of: de, del, para, por, en, con, a, al, sobre
    articles: el, la, los, las, su, sus, un, una
    except: except*, excl*, exc, salvo, sin, menos
    including: inclu*
    other: otr[oa], resto, demas, divers[oa], vari[oa]s, ncp, n c p, nep
    filler: >-
      product*, produccion, actividad, servicio, industria*, sector, bien, conex[oa], relacionad[oa],
      similar, articulo, parte, accesorio, equipo, apoyo, general, basic[oa], privad[oa], public[oa],
      explotacion, material, derivado, mercado, no, tipo, uso, suministro, obra, fresc[oa],
      natural, generacion, transmision, captacion, tratamiento, gestion, mantenimiento, acabado, caza,
      especializad[oa], recogida, recoleccion, eliminacion, evacuacion, componente, planta
    growing: cultivo, cria, siembra, plantacion, viv[oa]
    mining: mineria, mina, cantera, mineral of
    extracting: extraccion, crud[oa], bruto, rama
    making: fabricacion, elaboracion, manufactur*, procesa*, conserva*, refinacion, molienda, fundicion, preparacion, matanza, envasado, transformacion
    processed: producto, industria, refinad[oa], elaborad[oa], preparad[oa], distribucion, suministro, articulo
  pt:
    and: e, ou
    of: de, do, da, dos, das, para, por, em, com, no, na, nos, nas, ao, aos
    articles: o, a, os, as, seu, sua, seus, suas
    except: exce[p]?to, excl*, sem
    including: inclu*
    other: outr[oa], demais, divers[oa], n e, ne
    filler: >-
      produto, producao, a[c]?tividade, servico, industria*, se[c]?tor, bens, relacionad[oa], afins,
      artigo, artefato, peca, acessorio, equipamento, apoio, gera(l|is), privad[oa], public[oa],
      materia(l|is), derivado, mercantil, exploracao
    growing: cultivo, cultura of, criacao, lavoura, viv[oa]
    mining: mineracao, minerio, mina
    extracting: extra[c]?cao, bruto, grao
    making: fabrica[cd]*, fabrico, processa*, conserva*, refino, moagem, abate, beneficiad[oa], industrializad[oa], metalurgia
    processed: produto, industria, refinad[oa], preparad[oa], distribuicao, artigo, encanado
  fr:
    and: et, ou, ainsi
    of: de, du, des, d, pour, par, en, a, au, aux, sur
    articles: le, la, les, l, leur, leurs, que
    except: sauf, hors, exception, excl*, sans
    including: y compris, dont
    other: autre, divers*, nca, n c a
    filler: >-
      produit, production, activite, service, industri*, secteur, bien, annexe, connexe, article,
      ouvrage, equipement, materiel, soutien, general*, base, prive*, publi(c|que), marchand*, non,
      exploitation, travaux, travail, principalement
    growing: culture of, elevage, plantation, vivant*
    mining: mine, minerai, carriere
    extracting: extraction, brut*
    making: fabrication, transformation, conserv*, raffinage, manufactur*
    processed: produit, industrie, raffine*, prepar*, distribution, article
  de:
    and: und, u, oder, sowie
    of: von, v, fur, f, aus, mit, m, in, im, an, zur, zum, auf
    articles: der, die, das, des, den, dem, d
    except: \b(ohne|oh|ausser|ausgenommen|ausg)\b
    including: einschl*, inkl*
    other: sonstig*, sonst, ubrig*, ander*, \ba n g\b, \bang\b
    filler: >-
      erzeugniss*, erzeugn, \berz\b, dienstleist*, dienstl*, \bdl\b, leistung*, waren, guter, produkt*,
      tatigkeit*, erbringung, gewerbe, industrie, wirtschaft, verbunden*, damit, teile, daraus, privat*
    growing: anbau, zucht, haltung von
    mining: bergbau
    extracting: gewinnung, \broh
    making: herstellung, \bherst\b, \bh of\b, verarbeit
    processed: erzeugniss, waren, versorgung, verteilung

# Modellers' names for accounts that have no description, such as FoodProc.
abbreviations:
  {adm: administration, agr: agriculture, bas: basic, bev: beverages, chem: chemicals, comm: communication, const: construction,
   edu: education, educ: education, equip: equipment, est: estate, fin: finance, hot: hotels, mach: machinery,
   met: metal, nmet: non metallic, min: mineral, oth: other, pap: paper, pet: petroleum, plast: plastic,
   proc: processing, prod: products, ref: refining, rub: rubber, ser: services, serv: services, tex: textiles,
   tobac: tobacco, trans: transport, util: utilities}

# A heading is a kind, or two: the raw good and the processed one. The words around a term, and
# then its place in the table, choose between them. If nothing does, `a > b` is a, `a < b` is b, and
# `a | b` is left blank. What is `doubtful` leaves the whole description blank.
terms:
  doubtful:
    en: scrap, second ?hand, used goods, noncomparable, rest world, margin, adjustment, debit, unallocated, unspecified, dummy, purchase ... abroad, non ?resident, government enterprise, tourism, informal, cif, fob, import, export, taxes, subsidies, trade show, ^regulation, ^other community activit*$
    es: chatarra, margen, ajuste, no residente, turismo, importacion, exportacion, impuesto, maquila, ^regulacion
    pt: sucata, marge(m|ns), ajuste, importac*, exportac*, imposto, ^regulacao
    fr: marge, correction territoriale, importation, exportation, impot
    de: handelsspanne, \bimporte?\b, \bexporte?\b
  farming:
    en: ~agricultur*, ~agri, ~farm*, agricultur* (support )?service, support * agriculture, crop & animal production, crop & livestock, ~hunting & related service, (mixed|family|household|peasant|subsistence) farm*
    es: ~agricultura, ~agricola, ~agropecuari[oa], ~agrari[oa], servicio agr(icola|opecuario), apoyo agricultura, servicio relacionado agricultura, explotacion (mixta|familiar)
    pt: ~agricultura, ~agricola, ~agropecuari[oa]
    fr: ~agriculture, ~agricole, culture & production animale
    de: ~landwirtschaft*, ~\bland\b(?= & forst)
  farming, forestry: {es: "agropecuario silvicola, silvoagropecuario", en: agro ?forestry}
  crops:
    en: ~crop, ~growing, ~cultivation, ~plantation, (cash|food|export|perennial|annual|field|industrial) crop
    es: ~cultivo, cultivo (anual|transitorio|permanente)( & permanente)?, cultivo planta (no )?perenne
    pt: ~lavoura, ~cultivo, lavoura (temporaria|permanente)
    fr: agriculture (vivriere|industrielle|exportation), culture (vivriere|industrielle|rente), produit vivrier
    de: pflanzenbau, ackerbau
  wheat > other food: {en: wheat, es: trigo, pt: trigo, fr: ble, de: weizen}
  paddy: {en: paddy( rice)?, es: arroz (cascara|palay), pt: arroz casca, fr: (riz )?paddy}
  paddy | milled rice: {en: rice, es: arroz, pt: arroz, fr: riz, de: \breis\b}
  coarse grains > other food:
    en: maize, corn, barley, sorghum, millet, oat, rye, teff, coarse (cereal|grain), other (cereal|grain)
    es: maiz, cebada, sorgo, avena, quinua
    pt: milho, cevada, sorgo
    fr: mais, orge, sorgho, mil
    de: \bmais\b, gerste
  cereals > other food: {en: 'cereal, grain', es: 'cereal, grano', pt: cerea(l|is), fr: cereale, de: getreide}
  oilseeds > edible oils:
    en: oil ?seed, soy*, ground ?nut, peanut, sunflower, rapeseed, canola, sesame, oil palm
    es: (semilla )?oleaginos[oa], soya, soja, girasol, palma (africana|aceitera)
    pt: soja, oleaginos[oa], amendoim
    fr: oleagineux, arachide, soja
    de: olsaat
  horticulture > other food:
    en: fruit, vegetable, horticultur*, nut, pulse, legume, bean, potato, cassava, tuber, root, banana, plantain, yam, grape, citrus, melon, tomato, coconut, cashew
    es: frut[ao], frutal, fruticola, hortaliza, verdura, legumbre, leguminosa, tuberculo, papa, patata, banano, platano, uva, nuez, nueces, frijol, yuca, pina
    pt: fruta, fruto, laranja, legume, hortalica, horticola, feijao, mandioca, banana
    fr: fruit, legume, tubercule, manioc, banane, maraich*
    de: \bobst, gemuse, kartoffel
  sugar crops: {en: 'sugar ?(cane|beet|crop), cane farming', es: 'cana( azucar)?, remolacha', pt: cana( acucar)?, fr: 'canne sucre, betterave', de: zuckerrub}
  sugar crops < sugar: {en: sugar, es: 'azucar, azucarer[oa], panela', pt: acucar, fr: sucre, de: zucker}
  fibre crops | fabrics: {en: 'cotton, jute, hemp, sisal, flax', es: algodon, pt: algodao, fr: coton, de: baumwoll}
  fibre crops: {en: '(fibre|fiber) crop, plant based (fibre|fiber), seed cotton', pt: algodao herbaceo, fr: coton graine}
  other crops:
    en: flower, floricultur*, nurser(y|ies) &, greenhouse, fodder, forage, beverage crop, other crop
    es: flor, floricultura, vivero, invernadero, forraje, otro cultivo
    pt: flores
    fr: fleur
    de: gartenbau
  other crops | other food: {en: 'coffee, tea, cocoa, spice', es: 'cafe, te, cacao, especia', pt: 'cafe, cacau', fr: 'cafe, the, cacao', de: 'kaffee, \btee\b'}
  other crops | tobacco: {en: tobacco, es: tabaco, pt: 'fumo, tabaco', fr: tabac, de: tabak}
  other crops | plastics: {en: rubber, es: 'caucho, hule', pt: borracha, fr: 'caoutchouc, hevea', de: 'gummi, kautschuk'}
  livestock:
    en: ~livestock, ~animal, animal (production|husbandry|farming), live animal, livestock product
    es: ~ganader*, ~ganado, ~pecuari[oa], ~animal, animal vivo
    pt: ~pecuaria, ~anima(l|is), producao animal
    fr: ~elevage, production animale
    de: tierhaltung, viehzucht, tierproduktion
  cattle > meat: {en: 'cattle, sheep, goat, bovine, beef cattle, camel', es: 'bovino, vacuno, ovino, caprino', pt: 'bovino, ovino', fr: 'bovin, ovin, caprin', de: '\brinder, \bschafe'}
  cattle < meat: {en: beef}
  other animals > meat:
    en: poultry, pig, hog, swine, chicken, egg, honey, bee ?keeping
    es: avicola, avicultura, ave( corral)?, porcino, cerdo, pollo, huevo
    pt: ave, suino, ovo, avicultura
    fr: volaille, porcin, aviculture
    de: geflugel, schweine
  raw milk: {en: dairy (cattle|farm*), pt: leite vaca( ...)?}
  raw milk < dairy: {en: dairy}
  raw milk | dairy: {en: milk, es: leche, pt: leite, fr: lait, de: milch}
  wool | fabrics: {en: 'wool, silk', es: lana, fr: laine}
  forestry:
    en: forest*, logging, silvicultur*, fire ?wood, fuel ?wood, industrial wood, timber tract
    es: silvi*, selvicultura, (vivero )?forestal, tala, lena, extraccion madera
    pt: silvicultura, floresta*, exploracao florestal
    fr: sylvi*, forest*, foret
    de: forst*, holzeinschlag
  fishing:
    en: fishing, fisher(y|ies), aquaculture, fish (farm*|hatcher*)
    es: pesca, acuicultura, acuicola, piscicultura
    pt: pesca, aq[u]?[ai]cultura
    fr: peche, aquaculture, pisciculture
    de: fischerei*, aquakultur
  fishing | other food: {en: 'fish, seafood, crustacean, mollus[ck], shrimp', es: 'pescado, marisco, camaron, crustaceo, pesquer[oa]', pt: 'pescado, peixe', fr: 'poisson, crustace', de: fisch}
  mining:
    en: ~mining, mining & quarrying, ~extractive
    es: ~mineria, ~miner[oa], mina & cantera, ~extractiva
    pt: ~extra[c]?tiva, ~mineracao
    fr: ~extracti(ve|f), ~mine, ~minier*
    de: ~bergbau
  coal, oil and gas: {en: "(mining|extraction)( & extraction| & quarrying)? energy( ...)?, energy (mining|extraction)"}
  coal: {en: 'coal, lignite, peat', es: 'carbon( mineral)?, hulla, lignito', pt: 'carvao( mineral)?, hulha', fr: 'houille, charbon, lignite', de: kohle}
  oil and gas:
    en: (crude )?(oil|petroleum) & (natural )?gas, hydrocarbon
    es: petroleo( crudo)? & gas( natural)?, crudo petroleo & gas natural, hidrocarburo
    pt: petroleo( bruto)? & gas( natural)?
    fr: hydrocarbure, petrole( brut)? & gaz( naturel)?
    de: erdol & erdgas
  oil: {en: crude (oil|petroleum), es: petroleo crudo, pt: petroleo bruto, fr: petrole brut}
  oil | refining: {en: 'petroleum, ~oil', es: 'petroleo, petroler[oa]', pt: petroleo, fr: 'petrole, petrolier', de: erdol}
  gas > gas supply: {en: natural gas, es: gas natural, pt: gas natural, fr: gaz naturel, de: erdgas}
  gas | gas supply: {en: 'gas, lng', es: gas, pt: gas, fr: gaz, de: '\bgas(?!t)e?'}
  other mining:
    en: >-
      ore, quarr*, other mining, (metal|mineral|non ?metallic) mining, ~mineral, gravel, sand, bauxite,
      limestone, uranium, phosphate rock, mining (support )?service, mining support, support * mining,
      mining & (processing|dressing) [a-z& ]+ ore, service mining, exploration, metallic mineral(?! product)
    es: ~mineral, mineral (metalic|metalifer)[oa], cantera, arena, grava, otra (mina|mineria), servicio (relacionado|apoyo) (mineria|extraccion minera), mineria (no )?metalica
    pt: minerio, minera(l|is) metalico( nao ferroso)?, pedreira, areia, outra industria extra[c]?tiva
    fr: minerai, carriere, autre industrie extractive
    de: \berze\b, erzbergbau, steine* & erden
  other mining | mineral products:
    en: stone, clay, non ?metallic mineral, gypsum, granite, marble, mica
    es: piedra, arcilla, mineral no metalico, yeso
    pt: pedra, minera(l|is) nao metalico
    fr: pierre, mineraux non metallique
  other mining < mineral products: {es: producto mineral no metalico, pt: produto minera(l|is) nao metalico}
  other mining | non-ferrous metals:
    en: copper, gold, silver, platinum, zinc, nickel, tin, cobalt, manganese, chrome
    es: cobre, oro, plata, zinc, plomo, estano, niquel
    pt: cobre, ouro
    fr: cuivre, nickel
    de: kupfer
  other mining | other goods: {en: diamond, es: diamante, fr: diamant}
  other mining | other food: {en: salt, es: sal, fr: sel}
  other mining < steel: {en: iron, es: hierro, pt: ferro, fr: fer, de: \beisen(?!bahn)}
  foodstuffs:
    en: ~food, ~foodstuff, agro ?(processing|industr*|food)
    es: ~aliment*, agroindustria*
    pt: ~aliment(o|ar|icio|icia)
    fr: ~(agro ?)?alimentaire, denree alimentaire
    de: nahrungs*, lebensmittel, ernahrung
  meat:
    en: meat, slaughter*, abattoir, pork, (meat|beef) & (poultry|meat)( product)?
    es: carne( of ...)?, carnic[oa], matanza( ...)?, embutido, frigorifico
    pt: carne( of ...)?, abate
    fr: viande, abattage
    de: fleisch, schlacht
  dairy: {en: 'cheese, butter, ice cream', es: 'lacte[oa], queso, helado', pt: 'la[c]?ticinio, lacteo', fr: 'laitier*, fromage', de: 'molkerei, milcherzeug*, milchverarb*'}
  edible oils:
    en: (vegetable|edible|animal|palm|olive|cooking|coconut|soybean|groundnut|sunflower|seed|kernel) oil, (vegetable & animal |animal & vegetable )?oil & fat, fat & oil, fat
    es: aceite( of ...)?, aceite & grasa( ...)?, grasa
    pt: oleo & gordura( ...)?, oleo vegeta(l|is)
    fr: huile, corps gras, graisse
    de: ole & fette
  other food:
    en: >-
      baker(y|ies), bread, biscuit, farinaceous, pasta, noodle, macaroni, flour, grain mill*, starch*,
      (sugar )?confectioner[yi]*, chocolate, snack, (animal|livestock|pet|poultry|cattle|cat) (feed|food), feed,
      dog & cat food, other food, seasoning, breakfast cereal, cereal product, prepared meal, tortilla, cookie, fish ?meal
    es: >-
      panaderia, pan, pasteleria, pasta alimenticia, fideo, macarron, harina( ...)?, molineria, almidon, confiteria, dulce,
      chocolate, tortilla, alimento (preparado |balanceado )?animal, alimento balanceado, alimentacion animal, pienso,
      otro (producto )?aliment*, otra industria alimentaria
    pt: padaria, panificacao, farinha, rac(ao|oes)( ...)?, outro produto alimentar*, moagem
    fr: boulangerie, patisserie, farine, amylace, aliment animaux, confiserie, travail grain, autre produit alimentaire
    de: backwaren, futtermittel, teigwaren, susswaren, mahl & schalmuhl
  beverages, tobacco: {en: beverage tobacco}
  beverages:
    en: beverage, (soft )?drink, beer( & sorghum)?, brewer(y|ies), wine, winer(y|ies), spirit, distiller(y|ies), malt, liquor, (mineral|bottled) water
    es: bebida, cerveza, vino, licor, refresco, gaseosa, agua (mineral|embotellada), pisco
    pt: bebida, cerveja, vinho
    fr: boisson, biere, vin, brasserie
    de: getranke, brauerei, \bbier, \bwein\b
  tobacco: {en: 'cigar*', es: 'cigarr*', pt: cigarro, fr: cigarette}
  fabrics:
    en: textile, yarn, spinning, weaving, fabric, carpet, rug, thread, knitt(ing|ed), rope, ginning
    es: textil, hilo, hilado, tejido, tela, alfombra, hilatura, tejedura, fibra textil
    pt: text(il|eis), tecido, fio, fiacao, tecelagem, fibra text(il|eis)
    fr: textile, filature, tissage, egrenage( ...)?
    de: textil, spinnerei, weberei
  clothing:
    en: (wearing )?apparel, clothing, garment, clothes, fur, hosiery, knitwear, ready ?made
    es: prenda( vestir)?, vestuario, ~confeccion, ropa, vestir, vestido
    pt: vestuario, confec[c]?(ao|oes)
    fr: habillement, vetement, confection
    de: bekleidung
  leather: {en: 'leather, footwear, shoe, luggage, tanning, handbag', es: 'cuero, calzado, piel, curtido, marroquineria', pt: 'couro, calcado', fr: 'cuir, chaussure', de: 'leder, schuh'}
  forestry < wood:
    en: wood, timber, lumber
    es: madera
    pt: madeira
    fr: bois
    de: holz
  wood: {en: 'saw ?mill*, plywood, veneer, cork, millwork, wooden, woodwork*, plaiting, straw', es: 'aserr*, corcho, carpinteria, tablero(?!s? (electr|de control))', pt: cortica, fr: 'liege, sciage, vannerie', de: 'kork, flecht, korb'}
  paper:
    en: paper*, pulp, cardboard, printing, printed, print, newsprint, stationery, (reproduction )?recorded media, recording service
    es: papel, carton, celulosa, impresion, imprenta, arte grafica, reproduccion (grabacion|soporte)
    pt: papel, cartao, celulose, impressao, reproducao (gravac*|suporte)
    fr: papier, carton, imprimerie, impression, reproduction
    de: papier, pappe, zellstoff, druckerei*, druckerzeug*, vervielfalt*
  paper < communication: {en: 'publish*, newspaper, book, periodical', es: 'edicion( of ...)?, editorial', pt: 'edicao, livro, jorna(l|is), revista', fr: edition, de: verlag*}
  refining:
    en: >-
      refiner(y|ies)(?! of), coke( oven)?, (petroleum|oil) refin*, refined (petroleum|oil), petroleum (& coal )?product,
      coal (tar|product), gasoline, petrol, diesel, kerosene, fuel oil, ~fuel, lubrica*, asphalt
    es: refin(acion|o|eria) petroleo, refineria, petroleo refinado, coque*, derivado petroleo( & carbon)?, gasolina, diesel, ~combustible, lubricante
    pt: refino petroleo, coque*, derivado petroleo, gasolina*, diesel, oleo combustivel, combustive(l|is), nafta, produto petrolifero
    fr: cokefaction, raffinage( petrole)?, produit petrolier, carburant
    de: kokerei*, mineralol*
  industrial chemicals:
    en: >-
      chemical, petrochemical, fertili[sz]er, pesticide, agro ?chemical, paint, varnish, coating(?! of), (printing )?ink, soap,
      detergent, cosmetic, perfume, toilet(ry|ries)?, cleaning (compound|preparation|& toilet), dye(stuff)?, pigment, resin,
      industrial gas, explosive, adhesive, (man made|man of|synthetic|artificial) (fibre|fiber), synthetic rubber,
      plastic (primary form|material|& basic), inorganic
    es: >-
      quimic[oa], petroquimic[oa], fertilizante, abono, plaguicida, pesticida, pintura, barniz, jabon, detergente, cosmetico,
      perfume, tocador, (producto|preparado) limpieza, limpiador, resina, fibra (sintetica|artificial|quimica), (caucho|hule) sintetico,
      adhesivo, gas industrial, plastico forma primaria
    pt: quimic[oa], adubo, fertilizante, defensivo( agricola)?, tinta, verniz, perfumaria, sab(ao|oes), cosmetico, gas industria(l|is), produto limpeza, resina, elastomero, fibra (artifici*|sintetica), desinfestante
    fr: chimi(e|que), gaz industriel, plastique base, caoutchouc synthetique, huile essentielle, engrais, peinture, savon, parfum, pesticide
    de: chemi*, dungemittel
  pharmaceuticals:
    en: pharma*, medicine, medicinal( chemical)?, drug, medicament
    es: farmac*, medicamento, quimic[oa] medicinal
    pt: farm[ao][cq]*, medicamento
    fr: pharma*, medicament
    de: pharma*, arznei*
  plastics:
    en: plastic, tyre, tire, polymer product
    es: plastico, neumatico, llanta
    pt: plastic[oa], pneu
    fr: plastique, plasturgie, pneumatique
    de: kunststoff
  mineral products:
    en: glass*, cement, concrete, ceramic, brick, lime, plaster, refractor(y|ies), pottery, porcelain, mineral (product|wool), abrasive, (building|construction) material
    es: vidrio, cemento, hormigon, concreto, ceramic[oa], ladrillo, cal, refractari[oa], material construccion
    pt: vidro, cimento, ceramic[oa], betao
    fr: verre, ciment, beton, ceramique, materiaux construction, produit mineraux( non metallique)?
    de: \bglas, keramik, zement, beton, (verarbeitung|verarb|bearbeitete) steine* & erden
  steel:
    en: steel( foundr(y|ies)| casting( & forging)?)?, casting (iron|steel), ferrous( metal)?, ferro ?alloy
    es: acero, siderurgi*, ferroaleacion
    pt: aco, siderurgi*, ferro gusa, ferroliga
    fr: siderurgi*, acier
    de: stahl(?!bau| & leicht), roheisen
  other mining < non-ferrous metals:
    en: (basic )?non ?ferrous( basic)?( metal)?, casting non ?ferrous( metal)?, alumin*, (basic )?precious( metal)?
    es: (metal )?no ferroso, aluminio, metal precioso
    pt: (meta(l|is) )?nao ferroso, aluminio
    fr: (metaux )?non ferreux, aluminium
    de: ne metall*, nichteisen*, aluminium
  basic metals:
    en: (basic|primary|base) metal, metallurg*, foundr(y|ies), casting( metal)?, smelting & (pressing|rolling|processing) metal
    es: metalurgi*, metal (comun|basico), metalica basica, fundicion metal, moldeo fundicion( ...)?
    pt: ~metalurgi*, metalurgica base, meta(l|is) base, fundicao
    fr: metallurgi*, fonderie
    de: metallerzeugung, giesserei*, \bmetalle\b
  other mining < metals: {en: ~metal, es: ~metal, pt: ~meta(l|is), fr: ~metaux}
  metal products:
    en: (fabricated|structural|architectural) metal, metal (product|container|good|structure|work*|can|tank), cutlery, hand ?tool, hardware, boiler, forging, weapon, ammunition, ordnance, wire product, machine shop
    es: (producto|estructura|envase) metalic[oa], producto (elaborado )?metal, herramienta, herraje, caldera, alambre, tornillo, arma, pieza metalica, recubrimiento & terminado metalico
    pt: produto metal(ico)?, estrutura metalica
    fr: (produit|ouvrage) (metallique|metaux), travail metaux, arme
    de: metallerzeugniss*, metallwaren, stahlbau
  electronics:
    en: >-
      electronic, computer, semi ?conductor, optical, (telecom|(tele)?communication) (equipment|apparatus), (audio & )?video equipment,
      radio & (television|tv) (& communication )?(equipment|apparatus|receiver), (precision|measuring|medical|scientific|optical) (instrument|equipment|appliance), medical( &)? precision,
      ~instrument, watch, clock, (office|computing) (& (accounting & )?computing )?machine*, peripheral, circuit
    es: electronic[oa], computador*, ordenador, (equipo|producto) (informatic[oa]|comunicacion|computacion|audio), optic[oa], instrumento (medicion|precision), maquina* oficina( ...)?, reloj
    pt: ele[c]?tronic[oa], (equipamento|produto) (informatic[oa]|comunicac*), o[p]?tico, computador, maquina escritorio( ...)?
    fr: electronique, (produit|materiel) informatique, optique, ordinateur, equipement communication
    de: elektroni*, datenverarbeitungsgerat*, dv gerat*, optisch*
  electrical equipment:
    en: >-
      electric(al)? (industrial )?(equipment|machine*|apparatus|appliance|good|product|motor|cable|lighting|lamp|component), ~electrical, ~appliance, (household|domestic|major|cooking|laundry) appliance,
      batter(y|ies), accumulator, transformer, ~generator, lighting, insulated wire, wire & cable, electricity distribution & control
    es: (equipo|aparato|maquina*|material|accesorio|motor) electric[oa], (maquina*|equipo) & (aparato|equipo|material) electric[oa], electrodomestico, aparato (uso )?domestico, pila, bateria, iluminacion, equipo generacion ...
    pt: (maquina & )?(aparelho & )?(equipamento|aparelho|materia(l|is)|maquina) ele[c]?tric[oa], ele[c]?trodomestico
    fr: (equipement|materiel|appareil|machine) electrique, electromenager
    de: elektrische* (ausrust*|gerat*|lampe*), elektromotor*, haushaltsgerat*, elektrotechni*
  industrial machinery:
    en: >-
      machinery( of ...)?, machine, non ?electric(al)? (machinery|equipment), machine tool, (mechanical|refrigeration|heating) equipment, engine, turbine, pump, compressor, bearing, tractor,
      (agricultur*|farm|mining|construction)( [a-z&]+){0,4} (machinery|equipment|implement)
    es: maquinaria( & equipo)?( of ...)?, maquina, motor combustion ..., turbina, bomba, tractor, equipo aire acondicionado ...
    pt: maquina( & equipamento)?( of ...)?, tra[c]?tor
    fr: machine( of ...)?
    de: maschinen*
  motor vehicles:
    en: motor vehicle, automo(bile|tive), ~vehicle, auto part, ~car, trailer, semi ?trailer, (duty|light) truck, motor vehicle (& |[a-z]+ )?(part|bod(y|ies)|engine)( ...)?, part & accessor* motor vehicle( ...)?
    es: vehiculo( automotor| motor)?, automo(vil|triz|tor), carroceria, remolque, semirremolque, autoparte, camion
    pt: automove(l|is), veiculo( automotor| automove(l|is))?, caminh(ao|oes), camioneta, carroceria, reboque, autopeca
    fr: (construction )?(vehicule )?automobile, vehicule, remorque
    de: karosserie*, kraftwagen*, kraftfahrzeug*, automobil*
  vehicles:
    en: transport(ation)? equipment
    es: (equipo|material) transporte
    pt: (equipamento|materia(l|is)) transporte
    fr: materiel transport
    de: fahrzeugbau
  other transport equipment:
    en: >-
      other transport(ation)? equipment, transport(ation)? equipment (nec|n e c), military ([a-z]+ )?vehicle, ship, boat, ship ?building, boat building, building (& repair* )?ship, aircraft( engine| part)?, aerospace,
      (air & )?spacecraft( & related machinery)?, (rail* )?(locomotive|rolling stock), rail(way|road)? equipment, motor ?cycle, bicycle, missile, space vehicle
    es: otro (tipo )?(equipo|material) transporte, equipo transporte (ncp|n c p), (construccion )?(naval|buque|embarcacion), construccion (buque|embarcacion) ..., aeronave( & nave espacial( & maquinaria conexa)?)?, vehiculo militar( ...)?, locomotora, material rodante, aeroespacial, (construccion )?aeronautica, (equipo|material) ferroviario, motocicleta, bicicleta
    pt: outro (equipamento|material) transporte, aeronave, embarcac*, construcao embarcac*( ...)?, construcao naval, veiculo (ferroviario|militar)( ...)?
    fr: autre materiel transport, materiel transport (nca|n c), construction (navale|aeronautique|ferroviaire)
    de: sonstige* fahrzeug*, schiffbau, luft & raumfahrzeug*
  other goods:
    en: >-
      furniture, jewel*, toy, sport(s|ing)?( & athletic)? good, musical instrument, mattress, (medical & )?(dental|surgical) (instrument|supplies|appliance|equipment),
      repair & installation( service)?( of ...)?, installation (& repair )?(industrial )?machinery( ...)?,
      (repair|maintenance)( & maintenance| & repair)?( service)? (ship|aircraft|machinery|fabricated)( ...)?
    es: mueble, joya, joyeria, juguete, colchon, instrumento music*, articulo deport*, reparacion & instalacion( of ...)?, instalacion maquinaria( ...)?
    pt: move(l|is), mobiliario, (manutencao & )?reparacao (& manutencao )?& instalacao( ...)?, instalacao maquina( ...)?
    fr: meuble, bijou*, jouet, reparation & installation( ...)?, installation machine( ...)?
    de: mobel, spielwaren, schmuck, reparatur (& instandhaltung )?& installation( ...)?
  manufacturing:
    en: ~manufactur*, ~mfg
    es: ~manufactur*
    pt: ~transformacao, ~transformadora, ~manufatur*, industria diversa
    fr: ~manufactur*
    de: verarbeitende* gewerbe, sonstige* waren
  electricity:
    en: >-
      electricity( of ...)?, (distribution & )?trade electricity, electric(al)? (power|energy|utilit*|service), ~power, power (generation|plant|supply), hydro ?(power|electric*), steam,
      air conditioning( supply)?, district heating, hot water
    es: (comercializacion )?(electricidad|energia electrica), ~electric[oa], vapor, aire acondicionado, (generacion|transmision) (electrica|energia)
    pt: ele[c]?tricidade, energia ele[c]?trica, vapor, ar (frio|condicionado)
    fr: (transport & distribution |commerce )?electricite, energie electrique, vapeur, air conditionne
    de: \bstrom*, elektrizitat*, fernwarme, energieversorg*
  electricity, gas supply: {en: gas steam}
  gas supply: {en: 'gaseous fuel, (natural )?gas (distribution|supply|utilit*)', es: '(distribucion|suministro) gas( natural)?, combustible gaseoso( of ...)?', pt: combustive(l|is) gasoso( of ...)?, fr: combustible gazeux( of ...)?}
  energy: {en: ~energy, es: ~energia, pt: ~energia, fr: ~energie, de: ~\benergie\b}
  utilities: {en: ~utilit(y|ies), pt: utilidade}
  water:
    en: water, waterworks, sewer*, sewage, waste*, (landfill|incineration|composting|waste ?water treatment) ..., sanitation, remediation, recycling, refuse, material recovery
    es: agua( residual)?, recuperacion material, alcantarillado, saneamiento, residuo, desecho, reciclaje, reciclado, descontaminacion, acueducto, basura
    pt: agua, esgoto, saneamento, residuo, reciclagem, descontaminacao, limpeza urbana
    fr: eau, assainissement, dechet, depollution
    de: wasser*, abfall*, entsorg*, ruckgewinnung, recycling
  construction:
    en: construction( of ...)?, ~building, civil engineering, special(ty)? trade( work| contractor)?, (non ?)?residential maintenance & repair, (residential|nonresidential|commercial|manufacturing|office|family|multifamily|educational|vocational|care|communication) (structure|building), contractor, construction (trade|service|work), site preparation, demolition, building (installation|completion)
    es: construccion( of ...)?, edificacion, edificio, obra (civil|ingenieria|publica)( ...)?, ingenieria civil, demolicion, preparacion terreno
    pt: construc(ao|oes)( of ...)?, edificac*, obra infra ?estrutura( of ...)?, engenharia civil
    fr: construction, batiment, btp, travaux public, genie civil
    de: baugewerbe, \bbau\b, hochbau*, tiefbau*, bauarbeit*, ausbau*, bauinstall*, bauwesen, baustellen*, bauten\b
  trade:
    en: >-
      trade( of ...)?, trading, commerce, distributive, distribution(?= & (hotel|transport|catering)), wholesale & retail( trade)?( service)?( of ...)?,
      (sale|repair|maintenance)( [a-z&]+){0,4} (motor ?)?(vehicle|cycle)( ...)?, ^sale of ..., (motor vehicle|automotive|auto|vehicle) (repair|sale|trade|maintenance)( & maintenance)?, motor trade
    es: comercio, comercio of (?!mayor|menor)..., comercio mayor & menor( ...)?, comercializacion, (venta|reparacion|mantenimiento)( [a-z&]+){0,4} (vehiculo|automovil|motocicleta)( ...)?, ^venta of (?!mayor|menor)...
    pt: comercio, comercio of (?!grosso|atacado|retalho|varejo)..., comercio (grosso|atacad*) & (retalho|varej*), (reparacao|manutencao)( [a-z&]+){0,3} (veiculo|automove(l|is))( ...)?
    fr: commerce, commerce of (?!gros|detail)..., commerce gros & detail, reparation (automobile|vehicule)( ...)?
    de: \bhandel*( of ...)?, kfz handel*, (instandhaltung & )?rep(aratur)? (kfz|kraftfahrzeug*)
  wholesale:
    en: wholesal(e|ing)( trade)?( service)?( of ...)?, ... wholesaler, commission trade
    es: (comercio|venta) mayor( (of|no|especializad[oa]) ...)?, (comercio )?mayorista, intermediario comercio
    pt: comercio (grosso|atacad*)
    fr: commerce gros
    de: grosshandel*, handelsvermittlung
  retail:
    en: retail(ing)?( trade| sale)?( service)?( of ...)?, ... (store|retailer), (?!.*(financ|securit|commodit))... dealer, (gasoline|petrol|filling) station
    es: (comercio|venta) menor( (of|no|especializad[oa]) ...)?, (comercio )?minorista
    pt: comercio (retalho|varej*)
    fr: commerce detail
    de: einzelhandel*
  transport:
    en: ~transport*, ~logistic, ~freight, other transport*(?! equipment), (land|road|rail|water|sea|air)( & (land|road|rail|water|sea|air))+ transport*
    es: ~transporte, ~transporte of ..., ~transporte (escolar|turistico|colectivo)( ...)?
    pt: ~transporte
    fr: ~transport
    de: ~verkehr*
  transport, communication: {en: transport communication}
  land transport:
    en: (land|inland|road|rail*|ground|truck|bus|pipeline|transit)( passenger| freight)? transport*, railway, railroad, ~rail, trucking, taxi, (transport )?pipeline, transit, ~road
    es: transporte( [a-z&]+){0,7} (terrestre|tierra|carretera|ferroviario|ferrocarril|tuberia|ducto|urbano|automotor)( of ...)?, autotransporte( ...)?, ferrocarril, taxi
    pt: transporte (terrestre|rodoviario|ferroviario|dutoviario)( of ...)?
    fr: transport (terrestre|routier|ferroviaire|conduite)
    de: landverkehr*, eisenbahn*, (transport )?rohrfernleitung*
  water transport:
    en: (water|sea|maritime|ocean|coastal|inland water*) transport*, shipping
    es: transporte( [a-z]+){0,4} (maritim[oa]|acuatic[oa]|fluvial|agua|navegacion)( interior)?
    pt: transporte (aquaviario|maritimo|agua|navegacao( interior)?)
    fr: transport (eau|maritime|fluvia*)
    de: schiff+ahrt*
  air transport:
    en: air (& space )?transport*, airline, aviation, ~air
    es: transporte( [a-z]+){0,4} aere[oa], ~aereo
    pt: transporte aereo
    fr: transport aerien
    de: luftfahrt*, luftverkehr
  warehousing:
    en: warehous*, storage, (support*|auxiliary|incidental|service related)( [a-z&]+){0,3} transport*, transport* (support|auxiliary), cargo handling, port, airport
    es: almacenamiento, almacenaje, deposito, (auxiliar|anexa|apoyo|relacionad[oa]|vinculad[oa]|complementari[oa]) transporte( ...)?, agencia aduanal
    pt: armazena*, auxiliar* transporte
    fr: entreposage, auxiliaire transport
    de: lagerei*, dienstl* verkehr
  post: {en: 'postal, post(?! (secondary|harvest|production)), courier, messenger', es: 'correo, postal, mensajeria, paqueteria', pt: 'correio, posta(l|is), servico entrega', fr: 'poste, courrier', de: '\bpost*, kurier*, expressdienst*'}
  hotels:
    en: hotel, restaurant, accomm?odation, lodging, catering, hospitality, food (& beverage )?serv(ice|ing), (eating & )?drinking place, camping( ...)?, bar, canteen, cafe, beverage serving
    es: hotel*, restaurante, alojamiento, hosteleria, hospedaje, (servicio|suministro|expendio) (comida|alimento)( & (of )?bebida)?, servicio preparacion alimento( ...)?, comida & bebida, servicio bebida, bar, cantina
    pt: alojamento, hote(l|is), restaurante, restauracao, alimentacao
    fr: hebergement, hotel*, restaura*
    de: gastgewerbe, beherberg*, gastronom*, gaststatt*
  communication:
    en: >-
      (tele ?)?communication, telecom, telephon*, information, broadcast*, radio, television, tv, motion picture, film, video, sound recording, music publish*, ~media, audio ?visual,
      software, programming, (software|hardware|it) consult*, computer (activit*|programming|service|consultancy|system|related|& related|& information)( & consultancy| design)?, it, ict, data processing, internet, hosting
    es: (tele)?comunicacion, telefon*, informacion, radio*, television, cinematograf*, pelicula, filmica, video, sonido, audiovisual, programacion( & consultoria)?, (consultoria )?informatic[oa], software, internet, procesamiento (electronico )?(dato|informacion)( ...)?, (diseno )?sistema computo
    pt: (tele)?comunicac*, informacao, radio, televisao, cinema*, desenvolvimento sistema, (consultoria|suporte) ... tecnologia informacao, informatic[oa], programacao, audiovisua*
    fr: (tele)?communication, information, audiovisuel, diffusion, programmation( & conseil)?, (conseil )?informatique, traitement donnee( ...)?, cinematograph*
    de: kommunikation*, information*, rundfunk*, \bfilm*, audiovisuell*, \bit\b, software
  finance:
    en: ~financ*, auxiliary( [a-z&]+){0,2} (financ*|insurance)( ...)?
    es: ~financier[oa], ~finanza, auxiliar( [a-z&]+){0,2} (financier[oa]|seguro)( ...)?
    pt: ~financeir[oa]
    fr: ~financ*
    de: ~finanz*
  banking:
    en: bank*, financial (intermediation|service|institution|investment), monetary, credit, securities, security & commodity( ...)?, financial leasing, (fund|trust) (& )?(trust|management), fisim
    es: banca, ~banco, banco (central|comercial), bancari[oa], intermediacion (financiera|crediticia|monetaria), servicio financiero, arrendamiento financiero, credito, bursatil, bolsa valor
    pt: banco, intermediacao financeira, servico financeiro
    fr: banque, intermediation financiere, service financier
    de: kreditinstitut*, banken, finanzdienst*
  insurance:
    en: (re|life |health )?insurance, pension( fund*)?, superannuation, medical (aid|scheme)( fund*)?
    es: (rea)?seguro, (fondo|plan|servicio) pension, pension(?=$), fianza
    pt: (res)?seguro, previdencia complementar, fundo pens*, plano saude
    fr: (re)?assurance, caisse retraite
    de: (?<!sozial)versicherung*, pensionskasse*
  real estate:
    en: real estate( lessor| of ...)?, property (operator|service|management), (rental|renting|letting) (& operating )?(own )?(& leased )?(real estate|property|(non ?)?residential( ...)?|building)
    es: (servicio )?inmobiliari[oa], (alquiler|arrendamiento) (bien )?(inmueble|raices), bien (raices|inmueble)
    pt: imobiliari[oa], aluguel efetivo
    fr: immobili*
    de: grundstuck*, wohnungswesen, immobilien*
  housing:
    en: dwelling, housing, rent(al)?( value| service)? (dwelling|housing|house), imputed rent*( of ...)?, owner occup*( ...)?
    es: vivienda, alquiler (imputado|vivienda)( ...)?, renta imputada
    pt: aluguel imputado, renda imputada( ...)?
    fr: loyer impute( ...)?, logement
    de: unterstellte* miete*
  business services:
    en: >-
      ~business, business (service|activit*|support), professional, scientific, technical(?! & vocational), legal, law, account(ing|ancy), bookkeeping, audit*, tax (consult*|preparation), consult*, head office, call cent(re|er),
      management (compan*|consult*), architect*, engineering (service|activit*), research, r & d, advertising, marketing, veterinar*,
      (rental|leasing|renting|hiring|hire)( service| activit*)?( of ...)?, ... (equipment|good|vehicle|machinery) (rental|leasing)( & leasing)?, employment, travel (agen*|arrangement), tour operator, reservation,
      (?<!social )security, investigation, service building( ...)?, building & landscap*, ^(other )?support service$, travel(?= &), landscap*, (building|industrial) (cleaning|service), administrative, office (support|admin*),
      design, photographic (service|activit*), cleaning activit*, testing, facilities support, lessor( ...)?
    es: >-
      empresarial, (prestado|servicio) empresa, apoyo (negocio|empresa), profesional, cientific[oa], tecnic[oa], juridic[oa], legal, contab*, auditoria, consultoria, sede central, oficina principal, centro llamada, actividad limpieza,
      corporativo, arquitectura, ingenieria, investigacion( of ...)?, publicidad, estudio mercado, veterinari[oa], (alquiler|arrendamiento)( of ...)?, empleo, agencia viaje,
      operador turistico, seguridad(?! social| & orden), vigilancia, (servicio|apoyo) (limpieza|edificio), limpieza(?= & servicio), limpieza edificio, administrativ[oa], diseno, secretarial
    pt: >-
      (prestado|servico) empresa, profissiona*, cientific[oa], tecnic[oa], juridic[oa], contab*, consultoria, sede (empresa|socia*), arquite[c]?tura, engenharia, pesquisa, p & d, investigacao,
      publicidade, veterinari[oa], alug(uel|uer|ueis)( nao imobiliario)?( of ...)?, emprego, agencia viage*, vigilancia, seguranca(?! social), administrativ[oa], servico edificio, condominio
    fr: >-
      (service|rendu) entreprise, specialise*(?= & scien), scientifique, technique, juridique, comptab*, conseil( gestion)?, siege socia*, architecture, ingenierie, recherche,
      publicite, etude marche, veterinaire, location( of ...)?, emploi, agence voyage, securite(?! sociale), enquete, administrati(f|ve), service relatif batiment( ...)?
    de: >-
      unternehmens(dienst|berat|fuhr)*, freiberuf*, wissenschaftl*, rechts*, steuerberat*, architekt*, ingenieur*, forschung*, werbung, werbe*, veterinar*,
      vermietung( of ...)?, arbeitskraft*, reiseburo*, reiseveranst*, sicherheitsdienst*, gebaudebetreu*, wirtschaftliche* dienst*
  government:
    en: public admin*, administration state( ...)?, local authorit*, government, defen[cs]e, (compulsory )?social (security|insurance), public order, ~administration, police
    es: administracion (publica|gubernamental|estado), gobierno, gubernamental, defensa, seguridad (social|nacional), orden publico, legislativ[oa], justicia, organismo internacional, (administrativ[oa] )?institucion bienestar social
    pt: administrac(ao|oes) publica, (seguranca & )?ordem publica, defesa, (seguridade|seguranca|previdencia( & assistencia)?) social, governo
    fr: ~administration, administration publique, ordre public( & (of )?securite)?, defense, securite sociale
    de: offentliche* verwaltung*, verteidigung, sozialversicherung*
  education:
    en: educat*, school, universit(y|ies), college, training, teaching
    es: educa*, ensenanza, escuela( of ...)?, universidad
    pt: educacao, ensino
    fr: enseignement, education
    de: erziehung*, unterricht*, \bbildung*
  health:
    en: health*, hospital, medical, dental, dentist, physician, nursing, social (work|assistance|care), residential care( service| activit*)?, (child|day|home|outpatient) care, ambulatory, social work( [a-z]+)? without accommodation
    es: salud, sanidad, sanitari[oa], hospital, medic[oa], dental, (asistencia|servicio|trabajo) social, consultorio( ...)?, guarderia, residencia( of ...)?, enfermeria, atencion institucion( of ...)?
    pt: (profissiona* (area )?)?saude, hospita(l|is), (assistencia|apoio|acao) social( ...)?
    fr: sante, (hebergement )?medico social( & social)?, hebergement (social|medicalise)( of ...)?, action sociale, hospitalier*
    de: gesundheit*, sozialwesen*, \bheime*, krankenh*
  recreation:
    en: recreation*, art, artist*, creative, entertainment, cultur(e|al), sport*, amusement, gambling, betting, librar(y|ies), museum, archive, leisure, heritage
    es: recrea*, arte, artist*, entretenimiento, esparcimiento, cultura*, deport*, juego azar, apuesta, biblioteca, museo, espectaculo, casino
    pt: recrea*, arte, artistic[oa], cultura*, de?sport*, esport*, espe[c]?taculo, biblioteca, museu, lotaria
    fr: recreati*, art, artistique, spectacle, culturel*, sport*, loisir, jeux hasard, bibliotheque, musee
    de: \bkunst\b, kunstler*, unterhaltung, erholung, \bkultur*, \bsport*, glucksspiel*, bibliothek*, museen
  personal services:
    en: >-
      personal (care )?(service|activit*), ~personal, membership( organi[sz]ation)?, trade union, religious, civic, (business & )?(employer & )?professional (membership )?(organi[sz]ation|association), laundry, dry cleaning, hairdress*, beauty, funeral,
      repair( service)? (computer|personal|household)( ...)?, ... good repair( & maintenance)?, household as employer( ...)?, (private )?household( with| of)? employ*( ...)?, household service, domestic (service|worker|personnel|staff), private household, ~community
    es: >-
      servicio personal, ~personales, asociacion( ...)?, asociativa, sindicato, organizacion (religiosa|civil|asociativa), lavanderia, peluqueria, belleza, funerari[oa], ~comunitari[oa], ~comunal,
      reparacion( & mantenimiento)? (ordenador|computador*|efecto|articulo|enser)( ...)?, (servicio|personal|empleado) domestico, hogar( privado)? (como empleador|servicio domestico|empleado)( ...)?
    pt: servico pessoa(l|is), associativa( (patronais|sindicais) ...)?, associac(ao|oes) of ..., servico domestico, (reparacao|manutencao) computador( ...)?, familia empregadora( ...)?
    fr: service personnel, associati*, reparation ordinateur( ...)?, menage( [a-z]+){0,3} employeur( ...)?, service domestique
    de: personliche* dienst*, interessenvertret*, private* haushalt*, hausliche* dienst*, rep(aratur)? (datenverarb*|dv)( ...)?
  other goods | personal services:
    en: ~repair*, repair( & maintenance)? of ..., (equipment|machinery) repair( & maintenance)?
    es: ~reparacion, reparacion( & mantenimiento)? of ...
    pt: ~reparacao, reparacao( & manutencao)? of ...
    fr: ~reparation, reparation of ...
    de: ~reparatur, reparatur of ...
  services: {en: ~service, es: ~servicio, pt: ~servico, fr: ~service, de: ~dienstleist*}

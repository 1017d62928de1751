# By ISO 3166 code: names in English and French, then the currency. `euro_from` is the year in which a state that is
# listed with another currency took the euro. `eea` marks the European Economic Area, and `oecd` the OECD's members.
# `adjectives` are other words by which an issuer's name tells the state, as in "French Republic".
AT: { names: [Austria, Autriche], adjectives: [Austrian, autrichien, autrichienne, Österreich], currency: EUR, eea: true, oecd: true }
BE: { names: [Belgium, Belgique], adjectives: [Belgian, belge], currency: EUR, eea: true, oecd: true }
BG: { names: [Bulgaria, Bulgarie], currency: BGN, euro_from: 2026, eea: true }
CY: { names: [Cyprus, Chypre], currency: EUR, eea: true }
CZ: { names: [Czechia, Czech Republic, Tchéquie, République tchèque], adjectives: [Czech, tchèque], currency: CZK, eea: true, oecd: true }
DE: { names: [Germany, Allemagne, Deutschland], adjectives: [German, allemand, allemande], currency: EUR, eea: true, oecd: true }
DK: { names: [Denmark, Danemark], adjectives: [Danish, danois], currency: DKK, eea: true, oecd: true }
EE: { names: [Estonia, Estonie], currency: EUR, eea: true, oecd: true }
ES: { names: [Spain, Espagne], adjectives: [Spanish, espagnol], currency: EUR, eea: true, oecd: true }
FI: { names: [Finland, Finlande], adjectives: [Finnish, finlandais], currency: EUR, eea: true, oecd: true }
FR: { names: [France], adjectives: [French, français, française], currency: EUR, eea: true, oecd: true }
GR: { names: [Greece, Grèce, EL], adjectives: [Hellenic, hellénique, Greek, grec], currency: EUR, eea: true, oecd: true }
HR: { names: [Croatia, Croatie], currency: HRK, euro_from: 2023, eea: true }
HU: { names: [Hungary, Hongrie], currency: HUF, eea: true, oecd: true }
IE: { names: [Ireland, Irlande], adjectives: [Irish, irlandais], currency: EUR, eea: true, oecd: true }
IS: { names: [Iceland, Islande], currency: ISK, eea: true, oecd: true }
IT: { names: [Italy, Italie], adjectives: [Italian, italien, italienne, italiana], currency: EUR, eea: true, oecd: true }
LI: { names: [Liechtenstein], currency: CHF, eea: true }
LT: { names: [Lithuania, Lituanie], currency: LTL, euro_from: 2015, eea: true, oecd: true }
LU: { names: [Luxembourg], currency: EUR, eea: true, oecd: true }
LV: { names: [Latvia, Lettonie], currency: EUR, eea: true, oecd: true }
MT: { names: [Malta, Malte], currency: EUR, eea: true }
NL: { names: [Netherlands, Pays-Bas], adjectives: [Dutch, néerlandais], currency: EUR, eea: true, oecd: true }
"NO": { names: [Norway, Norvège], currency: NOK, eea: true, oecd: true }
PL: { names: [Poland, Pologne], adjectives: [Polish, polonais], currency: PLN, eea: true, oecd: true }
PT: { names: [Portugal], adjectives: [Portuguese, portugais, portugaise], currency: EUR, eea: true, oecd: true }
RO: { names: [Romania, Roumanie], currency: RON, eea: true }
SE: { names: [Sweden, Suède], adjectives: [Swedish, suédois], currency: SEK, eea: true, oecd: true }
SI: { names: [Slovenia, Slovénie], currency: EUR, eea: true, oecd: true }
SK: { names: [Slovakia, Slovaquie], adjectives: [Slovak, slovaque], currency: EUR, eea: true, oecd: true }

AU: { names: [Australia, Australie], currency: AUD, oecd: true }
CA: { names: [Canada], currency: CAD, oecd: true }
CH: { names: [Switzerland, Suisse], adjectives: [Swiss Confederation, Confédération suisse], currency: CHF, oecd: true }
CL: { names: [Chile, Chili], currency: CLP, oecd: true }
CO: { names: [Colombia, Colombie], currency: COP, oecd: true }
CR: { names: [Costa Rica], currency: CRC, oecd: true }
GB: { names: [United Kingdom, Royaume-Uni, UK], currency: GBP, oecd: true }
IL: { names: [Israel], currency: ILS, oecd: true }
JP: { names: [Japan, Japon], adjectives: [Japanese, japonais], currency: JPY, oecd: true }
KR: { names: [South Korea, Corée du Sud, Korea, Corée], currency: KRW, oecd: true }
MX: { names: [Mexico, Mexique], adjectives: [Mexican, mexicain, United Mexican States], currency: MXN, oecd: true }
NZ: { names: [New Zealand, Nouvelle-Zélande], currency: NZD, oecd: true }
TR: { names: [Turkey, Turquie, Türkiye], currency: TRY, oecd: true }
US: { names: [United States, États-Unis, USA, United States of America], adjectives: [US, américain], currency: USD, oecd: true }

BR: { names: [Brazil, Brésil], currency: BRL }
CN: { names: [China, Chine], currency: CNY }
HK: { names: [Hong Kong], currency: HKD }
IN: { names: [India, Inde], currency: INR }
MY: { names: [Malaysia, Malaisie], currency: MYR }
RU: { names: [Russia, Russie], currency: RUB }
SG: { names: [Singapore, Singapour], currency: SGD }
TH: { names: [Thailand, Thaïlande], currency: THB }
TW: { names: [Taiwan], currency: TWD }
ZA: { names: [South Africa, Afrique du Sud], currency: ZAR }

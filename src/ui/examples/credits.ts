// The credit line under a figure of each public data set.
export const COLORADO_CREDIT = 'Data: Nychka and others, R package fields';
export const GEORGIA_CREDIT = 'Data: Fotheringham, Brunsdon and Charlton (2002)';
export const LUCAS_CREDIT = 'Data: Lucas County Auditor, by way of LeSage and spData';
export const MEUSE_CREDIT = 'Data: van Rijn and Rikken, in Burrough and McDonnell (1998)';
export const OZONE_CREDIT = 'Data: Nychka, Cox and Piegorsch (1998)';

// gpugreeks::asset_or_nothing, for float and double, on the device and on the host.
// Printed from the Python formula; do not edit. Outputs that are not read cost nothing.
// Never compile it with fast-math.

#ifndef GPUGREEKS_HELPERS
#define GPUGREEKS_HELPERS

#ifdef __CUDACC__
#define GPUGREEKS_FUNCTION __host__ __device__ inline
#else
#define GPUGREEKS_FUNCTION inline
#endif
#ifndef __CUDACC_RTC__
#include <math.h>
#endif

namespace gpugreeks {

#ifdef __CUDA_ARCH__
template <typename T> GPUGREEKS_FUNCTION T infinity() { return __int_as_float(0x7f800000); }
template <typename T> GPUGREEKS_FUNCTION T not_a_number() { return __int_as_float(0x7fc00000); }
#else
template <typename T> GPUGREEKS_FUNCTION T infinity() { return INFINITY; }
template <typename T> GPUGREEKS_FUNCTION T not_a_number() { return NAN; }
#endif
template <typename T> GPUGREEKS_FUNCTION bool is_nan(T x) { return x != x; }
template <typename T> GPUGREEKS_FUNCTION T nan_if(bool c, T x) { return c ? not_a_number<T>() : x; }
template <typename T> GPUGREEKS_FUNCTION T larger(T a, T b) { return a > b ? a : b; }
template <typename T> GPUGREEKS_FUNCTION T smaller(T a, T b) { return a < b ? a : b; }

GPUGREEKS_FUNCTION double pow2(double k) { return ldexp(1.0, int(k)); }
GPUGREEKS_FUNCTION double mantissa(double x) { int e; return frexp(x, &e); }
GPUGREEKS_FUNCTION double exponent(double x) { int e; frexp(x, &e); return double(e); }

GPUGREEKS_FUNCTION float pow2(float k) { return ldexpf(1.0f, int(k)); }
GPUGREEKS_FUNCTION float mantissa(float x) { int e; return frexpf(x, &e); }
GPUGREEKS_FUNCTION float exponent(float x) { int e; frexpf(x, &e); return float(e); }

// A product that is zero where the weight is, even if the factor is infinite.
GPUGREEKS_FUNCTION double times(double weight, double factor) {
  return weight == 0.0 ? 0.0 : weight * factor;
}

GPUGREEKS_FUNCTION float times(float weight, float factor) {
  return weight == 0.0f ? 0.0f : weight * factor;
}

// ln(a / b), accurate near a = b and free of overflow.
GPUGREEKS_FUNCTION double log_ratio(double a, double b) {
  const double t1 = mantissa(b);
  const double t2 = mantissa(a);
  const double t3 = (t1 < t2 * 0.7071067811865476 ? 1.0 : 0.0) - (t2 * 1.4142135623730951 < t1 ? 1.0 : 0.0);
  const double t4 = t1 * pow2(t3);
  const double t5 = (t2 - t4) / (t2 + t4);
  const double t6 = t5 * t5;
  const double t7 = fma(fma(0.14796127595282332, t6, 0.15314033295099747), t6, 0.18183564981675324);
  const double t8 = fma(fma(t7, t6, 0.22222198560884446), t6, 0.28571428742505356);
  const double t9 = fma(fma(t8, t6, 0.3999999999941415), t6, 0.6666666666666734);
  const double t10 = fma(exponent(a) - exponent(b) + t3, 0.6931471805599453, fma(t5 * t6, t9, t5 + t5));
  return b == 0.0 ? infinity<double>() : t10;
}

GPUGREEKS_FUNCTION float log_ratio(float a, float b) {
  const float t1 = mantissa(b);
  const float t2 = mantissa(a);
  const float t3 = (t1 < t2 * 0.70710677f ? 1.0f : 0.0f) - (t2 * 1.4142135f < t1 ? 1.0f : 0.0f);
  const float t4 = t1 * pow2(t3);
  const float t5 = (t2 - t4) / (t2 + t4);
  const float t6 = t5 * t5;
  const float t7 = fmaf(t5 * t6, fmaf(fmaf(0.2987194f, t6, 0.39977533f), t6, 0.66666776f), t5 + t5);
  const float t8 = b == 0.0f ? infinity<float>() : fmaf(exponent(a) - exponent(b) + t3, 0.6931472f, t7);
  return t8;
}

// Mills' ratio, the normal tail over the normal density, for z >= -0.5.
GPUGREEKS_FUNCTION double mills(double z) {
  const double t1 = smaller(1000000000.0, z);
  const double t2 = fma(fma(4.762985994965875e-07, t1, 1.4850207272512522e-05), t1, 0.0002264032382474509);
  const double t3 = fma(fma(t2, t1, 0.002199485571349835), t1, 0.014984740399973082);
  const double t4 = fma(fma(t3, t1, 0.07455248194186453), t1, 0.27403571203787974);
  const double t5 = fma(fma(t4, t1, 0.7358781280710327), t1, 1.3878072893492601);
  const double t6 = fma(fma(t5, t1, 1.6749291052242203), t1, 1.0);
  const double t7 = fma(fma(4.7629859948490873e-07, t1, 1.485020727610287e-05), t1, 0.0002254506406147061);
  const double t8 = fma(fma(t7, t1, 0.0021697851853985563), t1, 0.014536695717301146);
  const double t9 = fma(fma(t8, t1, 0.07030204718028008), t1, 0.246294295130946);
  const double t10 = fma(fma(t9, t1, 0.6076806970894028), t1, 0.9730198458653455);
  return t6 / fma(z, t6, fma(t10, t1, 0.7978845608028654));
}

GPUGREEKS_FUNCTION float mills(float z) {
  const float t1 = smaller(5000.0f, z);
  const float t2 = fmaf(fmaf(0.0021575931f, t1, 0.02722503f), t1, 0.16073732f);
  const float t3 = fmaf(fmaf(fmaf(t2, t1, 0.54500437f), t1, 1.0653938f), t1, 1.0f);
  const float t4 = fmaf(fmaf(0.0021577852f, t1, 0.027213003f), t1, 0.15671448f);
  const float t5 = fmaf(z, t3, fmaf(fmaf(t4, t1, 0.486681f), t1, 0.7978846f));
  return t3 / t5;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_HELPERS

#ifndef GPUGREEKS_ASSET_OR_NOTHING_CUH
#define GPUGREEKS_ASSET_OR_NOTHING_CUH

namespace gpugreeks {

template <typename T> struct asset_or_nothing_outputs {
  T price, delta, gamma, vega, theta, rho, crho, vanna, charm, speed, colour, zomma, vomma;
  bool illegal;  // an input broke a rule, and every output is NaN
};

GPUGREEKS_FUNCTION asset_or_nothing_outputs<double> asset_or_nothing(double sign, double spot,
    double strike, double expiry, double vol, double rate, double dividend) {
  const double t1 = fabs(sign);
  const bool is2 = t1 < 1.0 || 1.0 < t1 || (fabs(spot) == infinity<double>() || spot <= 0.0);
  const bool is3 = is2 || (fabs(strike) == infinity<double>() || strike < 0.0);
  const bool is4 = is3 || (fabs(expiry) == infinity<double>() || expiry < 0.0);
  const bool is5 = is4 || (fabs(vol) == infinity<double>() || vol < 0.0) || fabs(rate) == infinity<double>();
  const bool is6 = is5 || fabs(dividend) == infinity<double>();
  const bool is7 = is_nan(sign) || is_nan(spot) || is_nan(strike) || is_nan(expiry);
  const bool is8 = is7 || is_nan(vol) || is_nan(rate) || is_nan(dividend) || is6;
  const double t9 = rate - dividend;
  const double t10 = t9 - rate;
  const double asset_discount = exp(t10 * expiry);
  const double asset = spot * asset_discount;
  const double log_spot_over_strike = log_ratio(spot, strike);
  const double moneyness = log_spot_over_strike - -t9 * expiry;
  const double t11 = sqrt(expiry);
  const double t12 = vol * t11;
  const double t13 = 1.0 / t12;
  const double d1 = times(moneyness, t13) + t12 * 0.5;
  const double t14 = sign * d1;
  const double t15 = exp(-0.5 * t14 * t14) * 0.3989422804014327;
  const double t16 = t15 * mills(fabs(t14));
  const double t17 = 0.0 < t14 ? 1.0 - t16 : t16;
  const double log_spot_over_strike_by_spot = 1.0 / spot;
  const double d1_by_spot = times(log_spot_over_strike_by_spot, t13);
  const double t18 = sign * d1_by_spot;
  const double t19 = times(t15, t18);
  const double t20 = asset_discount * t19;
  const double t21 = -times(t14, t18);
  const double t22 = times(t15, t21);
  const double t23 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot;
  const double log_spot_over_strike_by_spot_spot = -t23;
  const double d1_by_spot_spot = times(log_spot_over_strike_by_spot_spot, t13);
  const double t24 = sign * d1_by_spot_spot;
  const double t25 = times(t22, t18) + times(t15, t24);
  const double t26 = -(t13 * t13);
  const double t27 = t26 * t11;
  const double d1_by_vol = times(moneyness, t27) + 0.5 * t11;
  const double t28 = sign * d1_by_vol;
  const double t29 = times(t15, t28);
  const double asset_discount_by_expiry = asset_discount * t10;
  const double asset_by_expiry = spot * asset_discount_by_expiry;
  const double t30 = vol * (0.5 * (1.0 / t11));
  const double t31 = t26 * t30;
  const double d1_by_expiry = times(t9, t13) + times(moneyness, t31) + 0.5 * t30;
  const double t32 = sign * d1_by_expiry;
  const double t33 = times(t15, t32);
  const double d1_by_rate = times(expiry, t13);
  const double t34 = asset * times(t15, sign * d1_by_rate);
  const double asset_discount_by_carry = asset_discount * expiry;
  const double asset_by_carry = spot * asset_discount_by_carry;
  const double t35 = times(t15, -times(t14, t28));
  const double d1_by_spot_vol = times(log_spot_over_strike_by_spot, t27);
  const double t36 = sign * d1_by_spot_vol;
  const double t37 = times(t35, t18) + times(t15, t36);
  const double t38 = times(t15, -times(t14, t32));
  const double d1_by_spot_expiry = times(log_spot_over_strike_by_spot, t31);
  const double t39 = sign * d1_by_spot_expiry;
  const double t40 = times(t38, t18) + times(t15, t39);
  const double t41 = asset_discount * t33 + t17 * asset_discount_by_expiry + (t19 * asset_by_expiry + asset * t40);
  const double t42 = asset_discount * t25;
  const double t43 = times(t22, t21) + times(t15, -(times(t18, t18) + times(t14, t24)));
  const double t44 = times(t22, t24);
  const double t45 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot_spot;
  const double log_spot_over_strike_by_spot_spot_spot = -(2.0 * t45);
  const double d1_by_spot_spot_spot = times(log_spot_over_strike_by_spot_spot_spot, t13);
  const double t46 = times(t43, t18) + t44 + (t44 + times(t15, sign * d1_by_spot_spot_spot));
  const double t47 = t19 * asset_discount_by_expiry + asset_discount * t40;
  const double t48 = times(t38, t21) + times(t15, -(times(t32, t18) + times(t14, t39)));
  const double d1_by_spot_spot_expiry = times(log_spot_over_strike_by_spot_spot, t31);
  const double t49 = times(t38, t24) + times(t15, sign * d1_by_spot_spot_expiry);
  const double t50 = t25 * asset_by_expiry + asset * (times(t48, t18) + times(t22, t39) + t49);
  const double t51 = asset_discount * t37;
  const double t52 = times(t35, t21) + times(t15, -(times(t28, t18) + times(t14, t36)));
  const double d1_by_spot_spot_vol = times(log_spot_over_strike_by_spot_spot, t27);
  const double t53 = times(t52, t18) + times(t22, t36) + (times(t35, t24) + times(t15, sign * d1_by_spot_spot_vol));
  const double d1_by_vol_vol = times(moneyness, t11 * -(2.0 * (t13 * t27)));
  const double t54 = asset * (times(t35, t28) + times(t15, sign * d1_by_vol_vol));

  asset_or_nothing_outputs<double> out;
  out.price = nan_if(is8, asset * t17);
  out.delta = nan_if(is8, t17 * asset_discount + asset * t19);
  out.gamma = nan_if(is8, t20 + (t20 + asset * t25));
  out.vega = nan_if(is8, asset * t29);
  out.theta = nan_if(is8, -(t17 * asset_by_expiry + asset * t33));
  out.rho = nan_if(is8, t34);
  out.crho = nan_if(is8, t17 * asset_by_carry + t34);
  out.vanna = nan_if(is8, asset_discount * t29 + asset * t37);
  out.charm = nan_if(is8, -t41);
  out.speed = nan_if(is8, t42 + (t42 + (t42 + asset * t46)));
  out.colour = nan_if(is8, -(t47 + (t47 + t50)));
  out.zomma = nan_if(is8, t51 + (t51 + asset * t53));
  out.vomma = nan_if(is8, t54);
  out.illegal = is6;
  return out;
}

GPUGREEKS_FUNCTION asset_or_nothing_outputs<float> asset_or_nothing(float sign, float spot,
    float strike, float expiry, float vol, float rate, float dividend) {
  const float t1 = fabsf(sign);
  const bool is2 = t1 < 1.0f || 1.0f < t1 || (fabsf(spot) == infinity<float>() || spot <= 0.0f);
  const bool is3 = is2 || (fabsf(strike) == infinity<float>() || strike < 0.0f);
  const bool is4 = is3 || (fabsf(expiry) == infinity<float>() || expiry < 0.0f);
  const bool is5 = is4 || (fabsf(vol) == infinity<float>() || vol < 0.0f) || fabsf(rate) == infinity<float>();
  const bool is6 = is5 || fabsf(dividend) == infinity<float>();
  const bool is7 = is_nan(sign) || is_nan(spot) || is_nan(strike) || is_nan(expiry);
  const bool is8 = is7 || is_nan(vol) || is_nan(rate) || is_nan(dividend) || is6;
  const float t9 = rate - dividend;
  const float t10 = t9 - rate;
  const float asset_discount = expf(t10 * expiry);
  const float asset = spot * asset_discount;
  const float log_spot_over_strike = log_ratio(spot, strike);
  const float moneyness = log_spot_over_strike - -t9 * expiry;
  const float t11 = sqrtf(expiry);
  const float t12 = vol * t11;
  const float t13 = 1.0f / t12;
  const float d1 = times(moneyness, t13) + t12 * 0.5f;
  const float t14 = sign * d1;
  const float t15 = expf(-0.5f * t14 * t14) * 0.3989423f;
  const float t16 = t15 * mills(fabsf(t14));
  const float t17 = 0.0f < t14 ? 1.0f - t16 : t16;
  const float log_spot_over_strike_by_spot = 1.0f / spot;
  const float d1_by_spot = times(log_spot_over_strike_by_spot, t13);
  const float t18 = sign * d1_by_spot;
  const float t19 = times(t15, t18);
  const float t20 = asset_discount * t19;
  const float t21 = -times(t14, t18);
  const float t22 = times(t15, t21);
  const float t23 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot;
  const float log_spot_over_strike_by_spot_spot = -t23;
  const float d1_by_spot_spot = times(log_spot_over_strike_by_spot_spot, t13);
  const float t24 = sign * d1_by_spot_spot;
  const float t25 = times(t22, t18) + times(t15, t24);
  const float t26 = -(t13 * t13);
  const float t27 = t26 * t11;
  const float d1_by_vol = times(moneyness, t27) + 0.5f * t11;
  const float t28 = sign * d1_by_vol;
  const float t29 = times(t15, t28);
  const float asset_discount_by_expiry = asset_discount * t10;
  const float asset_by_expiry = spot * asset_discount_by_expiry;
  const float t30 = vol * (0.5f * (1.0f / t11));
  const float t31 = t26 * t30;
  const float d1_by_expiry = times(t9, t13) + times(moneyness, t31) + 0.5f * t30;
  const float t32 = sign * d1_by_expiry;
  const float t33 = times(t15, t32);
  const float d1_by_rate = times(expiry, t13);
  const float t34 = asset * times(t15, sign * d1_by_rate);
  const float asset_discount_by_carry = asset_discount * expiry;
  const float asset_by_carry = spot * asset_discount_by_carry;
  const float t35 = times(t15, -times(t14, t28));
  const float d1_by_spot_vol = times(log_spot_over_strike_by_spot, t27);
  const float t36 = sign * d1_by_spot_vol;
  const float t37 = times(t35, t18) + times(t15, t36);
  const float t38 = times(t15, -times(t14, t32));
  const float d1_by_spot_expiry = times(log_spot_over_strike_by_spot, t31);
  const float t39 = sign * d1_by_spot_expiry;
  const float t40 = times(t38, t18) + times(t15, t39);
  const float t41 = asset_discount * t33 + t17 * asset_discount_by_expiry + (t19 * asset_by_expiry + asset * t40);
  const float t42 = asset_discount * t25;
  const float t43 = times(t22, t21) + times(t15, -(times(t18, t18) + times(t14, t24)));
  const float t44 = times(t22, t24);
  const float t45 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot_spot;
  const float log_spot_over_strike_by_spot_spot_spot = -(2.0f * t45);
  const float d1_by_spot_spot_spot = times(log_spot_over_strike_by_spot_spot_spot, t13);
  const float t46 = times(t43, t18) + t44 + (t44 + times(t15, sign * d1_by_spot_spot_spot));
  const float t47 = t19 * asset_discount_by_expiry + asset_discount * t40;
  const float t48 = times(t38, t21) + times(t15, -(times(t32, t18) + times(t14, t39)));
  const float d1_by_spot_spot_expiry = times(log_spot_over_strike_by_spot_spot, t31);
  const float t49 = times(t38, t24) + times(t15, sign * d1_by_spot_spot_expiry);
  const float t50 = t25 * asset_by_expiry + asset * (times(t48, t18) + times(t22, t39) + t49);
  const float t51 = asset_discount * t37;
  const float t52 = times(t35, t21) + times(t15, -(times(t28, t18) + times(t14, t36)));
  const float d1_by_spot_spot_vol = times(log_spot_over_strike_by_spot_spot, t27);
  const float t53 = times(t52, t18) + times(t22, t36) + (times(t35, t24) + times(t15, sign * d1_by_spot_spot_vol));
  const float d1_by_vol_vol = times(moneyness, t11 * -(2.0f * (t13 * t27)));
  const float t54 = asset * (times(t35, t28) + times(t15, sign * d1_by_vol_vol));

  asset_or_nothing_outputs<float> out;
  out.price = nan_if(is8, asset * t17);
  out.delta = nan_if(is8, t17 * asset_discount + asset * t19);
  out.gamma = nan_if(is8, t20 + (t20 + asset * t25));
  out.vega = nan_if(is8, asset * t29);
  out.theta = nan_if(is8, -(t17 * asset_by_expiry + asset * t33));
  out.rho = nan_if(is8, t34);
  out.crho = nan_if(is8, t17 * asset_by_carry + t34);
  out.vanna = nan_if(is8, asset_discount * t29 + asset * t37);
  out.charm = nan_if(is8, -t41);
  out.speed = nan_if(is8, t42 + (t42 + (t42 + asset * t46)));
  out.colour = nan_if(is8, -(t47 + (t47 + t50)));
  out.zomma = nan_if(is8, t51 + (t51 + asset * t53));
  out.vomma = nan_if(is8, t54);
  out.illegal = is6;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_ASSET_OR_NOTHING_CUH

// gpugreeks::cash_or_nothing, for float and double, on the device and on the host.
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

#ifndef GPUGREEKS_CASH_OR_NOTHING_CUH
#define GPUGREEKS_CASH_OR_NOTHING_CUH

namespace gpugreeks {

template <typename T> struct cash_or_nothing_outputs {
  T price, delta, gamma, vega, theta, rho, crho, vanna, charm, speed, colour, zomma, vomma;
  bool illegal;  // an input broke a rule, and every output is NaN
};

GPUGREEKS_FUNCTION cash_or_nothing_outputs<double> cash_or_nothing(double sign, double spot,
    double strike, double payout, double expiry, double vol, double rate, double dividend) {
  const double t1 = fabs(sign);
  const bool is2 = t1 < 1.0 || 1.0 < t1 || (fabs(spot) == infinity<double>() || spot <= 0.0);
  const bool is3 = is2 || (fabs(strike) == infinity<double>() || strike < 0.0);
  const bool is4 = is3 || (fabs(payout) == infinity<double>() || payout < 0.0);
  const bool is5 = is4 || (fabs(expiry) == infinity<double>() || expiry < 0.0);
  const bool is6 = is5 || (fabs(vol) == infinity<double>() || vol < 0.0) || fabs(rate) == infinity<double>();
  const bool is7 = is6 || fabs(dividend) == infinity<double>();
  const bool is8 = is_nan(sign) || is_nan(spot) || is_nan(strike) || is_nan(payout);
  const bool is9 = is8 || is_nan(expiry) || is_nan(vol) || is_nan(rate) || is_nan(dividend);
  const bool is10 = is9 || is7;
  const double t11 = -rate;
  const double t12 = exp(t11 * expiry);
  const double t13 = payout * t12;
  const double log_spot_over_strike = log_ratio(spot, strike);
  const double t14 = rate - dividend;
  const double moneyness = log_spot_over_strike - -t14 * expiry;
  const double t15 = sqrt(expiry);
  const double t16 = vol * t15;
  const double t17 = 1.0 / t16;
  const double d2 = times(moneyness, t17) - t16 * 0.5;
  const double t18 = sign * d2;
  const double t19 = exp(-0.5 * t18 * t18) * 0.3989422804014327;
  const double t20 = t19 * mills(fabs(t18));
  const double t21 = 0.0 < t18 ? 1.0 - t20 : t20;
  const double log_spot_over_strike_by_spot = 1.0 / spot;
  const double d2_by_spot = times(log_spot_over_strike_by_spot, t17);
  const double t22 = sign * d2_by_spot;
  const double t23 = times(t19, t22);
  const double t24 = -times(t18, t22);
  const double t25 = times(t19, t24);
  const double t26 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot;
  const double log_spot_over_strike_by_spot_spot = -t26;
  const double d2_by_spot_spot = times(log_spot_over_strike_by_spot_spot, t17);
  const double t27 = sign * d2_by_spot_spot;
  const double t28 = times(t25, t22) + times(t19, t27);
  const double t29 = -(t17 * t17);
  const double t30 = t29 * t15;
  const double d2_by_vol = times(moneyness, t30) - 0.5 * t15;
  const double t31 = sign * d2_by_vol;
  const double t32 = payout * (t12 * t11);
  const double t33 = vol * (0.5 * (1.0 / t15));
  const double t34 = t29 * t33;
  const double d2_by_expiry = times(t14, t17) + times(moneyness, t34) - 0.5 * t33;
  const double t35 = sign * d2_by_expiry;
  const double d2_by_rate = times(expiry, t17);
  const double t36 = t13 * times(t19, sign * d2_by_rate);
  const double t37 = times(t19, -times(t18, t31));
  const double d2_by_spot_vol = times(log_spot_over_strike_by_spot, t30);
  const double t38 = sign * d2_by_spot_vol;
  const double t39 = times(t19, -times(t18, t35));
  const double d2_by_spot_expiry = times(log_spot_over_strike_by_spot, t34);
  const double t40 = sign * d2_by_spot_expiry;
  const double t41 = nan_if(is10, -(t23 * t32 + t13 * (times(t39, t22) + times(t19, t40))));
  const double t42 = times(t25, t24) + times(t19, -(times(t22, t22) + times(t18, t27)));
  const double t43 = times(t25, t27);
  const double t44 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot_spot;
  const double log_spot_over_strike_by_spot_spot_spot = -(2.0 * t44);
  const double d2_by_spot_spot_spot = times(log_spot_over_strike_by_spot_spot_spot, t17);
  const double t45 = times(t42, t22) + t43 + (t43 + times(t19, sign * d2_by_spot_spot_spot));
  const double t46 = times(t39, t24) + times(t19, -(times(t35, t22) + times(t18, t40)));
  const double d2_by_spot_spot_expiry = times(log_spot_over_strike_by_spot_spot, t34);
  const double t47 = times(t39, t27) + times(t19, sign * d2_by_spot_spot_expiry);
  const double t48 = t28 * t32 + t13 * (times(t46, t22) + times(t25, t40) + t47);
  const double t49 = times(t37, t24) + times(t19, -(times(t31, t22) + times(t18, t38)));
  const double d2_by_spot_spot_vol = times(log_spot_over_strike_by_spot_spot, t30);
  const double t50 = times(t49, t22) + times(t25, t38) + (times(t37, t27) + times(t19, sign * d2_by_spot_spot_vol));
  const double d2_by_vol_vol = times(moneyness, t15 * -(2.0 * (t17 * t30)));
  const double t51 = t13 * (times(t37, t31) + times(t19, sign * d2_by_vol_vol));

  cash_or_nothing_outputs<double> out;
  out.price = nan_if(is10, t13 * t21);
  out.delta = nan_if(is10, t13 * t23);
  out.gamma = nan_if(is10, t13 * t28);
  out.vega = nan_if(is10, t13 * times(t19, t31));
  out.theta = nan_if(is10, -(t21 * t32 + t13 * times(t19, t35)));
  out.rho = nan_if(is10, t21 * (payout * (t12 * -expiry)) + t36);
  out.crho = nan_if(is10, t36);
  out.vanna = nan_if(is10, t13 * (times(t37, t22) + times(t19, t38)));
  out.charm = t41;
  out.speed = nan_if(is10, t13 * t45);
  out.colour = nan_if(is10, -t48);
  out.zomma = nan_if(is10, t13 * t50);
  out.vomma = nan_if(is10, t51);
  out.illegal = is7;
  return out;
}

GPUGREEKS_FUNCTION cash_or_nothing_outputs<float> cash_or_nothing(float sign, float spot,
    float strike, float payout, float expiry, float vol, float rate, float dividend) {
  const float t1 = fabsf(sign);
  const bool is2 = t1 < 1.0f || 1.0f < t1 || (fabsf(spot) == infinity<float>() || spot <= 0.0f);
  const bool is3 = is2 || (fabsf(strike) == infinity<float>() || strike < 0.0f);
  const bool is4 = is3 || (fabsf(payout) == infinity<float>() || payout < 0.0f);
  const bool is5 = is4 || (fabsf(expiry) == infinity<float>() || expiry < 0.0f);
  const bool is6 = is5 || (fabsf(vol) == infinity<float>() || vol < 0.0f) || fabsf(rate) == infinity<float>();
  const bool is7 = is6 || fabsf(dividend) == infinity<float>();
  const bool is8 = is_nan(sign) || is_nan(spot) || is_nan(strike) || is_nan(payout);
  const bool is9 = is8 || is_nan(expiry) || is_nan(vol) || is_nan(rate) || is_nan(dividend);
  const bool is10 = is9 || is7;
  const float t11 = -rate;
  const float t12 = expf(t11 * expiry);
  const float t13 = payout * t12;
  const float log_spot_over_strike = log_ratio(spot, strike);
  const float t14 = rate - dividend;
  const float moneyness = log_spot_over_strike - -t14 * expiry;
  const float t15 = sqrtf(expiry);
  const float t16 = vol * t15;
  const float t17 = 1.0f / t16;
  const float d2 = times(moneyness, t17) - t16 * 0.5f;
  const float t18 = sign * d2;
  const float t19 = expf(-0.5f * t18 * t18) * 0.3989423f;
  const float t20 = t19 * mills(fabsf(t18));
  const float t21 = 0.0f < t18 ? 1.0f - t20 : t20;
  const float log_spot_over_strike_by_spot = 1.0f / spot;
  const float d2_by_spot = times(log_spot_over_strike_by_spot, t17);
  const float t22 = sign * d2_by_spot;
  const float t23 = times(t19, t22);
  const float t24 = -times(t18, t22);
  const float t25 = times(t19, t24);
  const float t26 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot;
  const float log_spot_over_strike_by_spot_spot = -t26;
  const float d2_by_spot_spot = times(log_spot_over_strike_by_spot_spot, t17);
  const float t27 = sign * d2_by_spot_spot;
  const float t28 = times(t25, t22) + times(t19, t27);
  const float t29 = -(t17 * t17);
  const float t30 = t29 * t15;
  const float d2_by_vol = times(moneyness, t30) - 0.5f * t15;
  const float t31 = sign * d2_by_vol;
  const float t32 = payout * (t12 * t11);
  const float t33 = vol * (0.5f * (1.0f / t15));
  const float t34 = t29 * t33;
  const float d2_by_expiry = times(t14, t17) + times(moneyness, t34) - 0.5f * t33;
  const float t35 = sign * d2_by_expiry;
  const float d2_by_rate = times(expiry, t17);
  const float t36 = t13 * times(t19, sign * d2_by_rate);
  const float t37 = times(t19, -times(t18, t31));
  const float d2_by_spot_vol = times(log_spot_over_strike_by_spot, t30);
  const float t38 = sign * d2_by_spot_vol;
  const float t39 = times(t19, -times(t18, t35));
  const float d2_by_spot_expiry = times(log_spot_over_strike_by_spot, t34);
  const float t40 = sign * d2_by_spot_expiry;
  const float t41 = nan_if(is10, -(t23 * t32 + t13 * (times(t39, t22) + times(t19, t40))));
  const float t42 = times(t25, t24) + times(t19, -(times(t22, t22) + times(t18, t27)));
  const float t43 = times(t25, t27);
  const float t44 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot_spot;
  const float log_spot_over_strike_by_spot_spot_spot = -(2.0f * t44);
  const float d2_by_spot_spot_spot = times(log_spot_over_strike_by_spot_spot_spot, t17);
  const float t45 = times(t42, t22) + t43 + (t43 + times(t19, sign * d2_by_spot_spot_spot));
  const float t46 = times(t39, t24) + times(t19, -(times(t35, t22) + times(t18, t40)));
  const float d2_by_spot_spot_expiry = times(log_spot_over_strike_by_spot_spot, t34);
  const float t47 = times(t39, t27) + times(t19, sign * d2_by_spot_spot_expiry);
  const float t48 = t28 * t32 + t13 * (times(t46, t22) + times(t25, t40) + t47);
  const float t49 = times(t37, t24) + times(t19, -(times(t31, t22) + times(t18, t38)));
  const float d2_by_spot_spot_vol = times(log_spot_over_strike_by_spot_spot, t30);
  const float t50 = times(t49, t22) + times(t25, t38) + (times(t37, t27) + times(t19, sign * d2_by_spot_spot_vol));
  const float d2_by_vol_vol = times(moneyness, t15 * -(2.0f * (t17 * t30)));
  const float t51 = t13 * (times(t37, t31) + times(t19, sign * d2_by_vol_vol));

  cash_or_nothing_outputs<float> out;
  out.price = nan_if(is10, t13 * t21);
  out.delta = nan_if(is10, t13 * t23);
  out.gamma = nan_if(is10, t13 * t28);
  out.vega = nan_if(is10, t13 * times(t19, t31));
  out.theta = nan_if(is10, -(t21 * t32 + t13 * times(t19, t35)));
  out.rho = nan_if(is10, t21 * (payout * (t12 * -expiry)) + t36);
  out.crho = nan_if(is10, t36);
  out.vanna = nan_if(is10, t13 * (times(t37, t22) + times(t19, t38)));
  out.charm = t41;
  out.speed = nan_if(is10, t13 * t45);
  out.colour = nan_if(is10, -t48);
  out.zomma = nan_if(is10, t13 * t50);
  out.vomma = nan_if(is10, t51);
  out.illegal = is7;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_CASH_OR_NOTHING_CUH

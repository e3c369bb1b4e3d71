// gpugreeks::bsm, for float and double, on the device and on the host.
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

#ifndef GPUGREEKS_BSM_CUH
#define GPUGREEKS_BSM_CUH

namespace gpugreeks {

template <typename T> struct bsm_outputs {
  T price, delta, gamma, vega, theta, rho, crho, vanna, charm, speed, colour, zomma, vomma;
  bool illegal;  // an input broke a rule, and every output is NaN
};

GPUGREEKS_FUNCTION bsm_outputs<double> bsm(double sign, double spot, double strike,
    double expiry, double vol, double rate, double dividend) {
  const double t1 = fabs(sign);
  const bool is2 = t1 < 1.0 || 1.0 < t1 || (fabs(spot) == infinity<double>() || spot <= 0.0);
  const bool is3 = is2 || (fabs(strike) == infinity<double>() || strike < 0.0);
  const bool is4 = is3 || (fabs(expiry) == infinity<double>() || expiry < 0.0);
  const bool is5 = is4 || (fabs(vol) == infinity<double>() || vol < 0.0) || fabs(rate) == infinity<double>();
  const bool is6 = is5 || fabs(dividend) == infinity<double>();
  const bool is7 = is_nan(sign) || is_nan(spot) || is_nan(strike) || is_nan(expiry);
  const bool is8 = is7 || is_nan(vol) || is_nan(rate) || is_nan(dividend) || is6;
  const double log_spot_over_strike = log_ratio(spot, strike);
  const double t9 = rate - dividend;
  const double t10 = -t9 * expiry;
  const double asset_discount = exp((t9 - rate) * expiry);
  const double t11 = (spot - strike) * asset_discount - strike * (asset_discount * expm1(t10));
  const double asset = spot * asset_discount;
  const double discount = exp(-rate * expiry);
  const double cash = strike * discount;
  const double asset_less_cash = fabs(log_spot_over_strike) < 0.5 && t10 < 1.0 ? t11 : asset - cash;
  const double moneyness = log_spot_over_strike - t10;
  const double root_expiry = sqrt(expiry);
  const double deviation = vol * root_expiry;
  const double t12 = 1.0 / deviation;
  const double t13 = times(moneyness, t12);
  const double t14 = fabs(t13);
  const double t15 = deviation * 0.5;
  const double z = t14 - t15;
  const bool is16 = z < -0.5;
  const bool is17 = 0.0 < moneyness;
  const double d1 = t13 + t15;
  const double density = exp(-0.5 * d1 * d1) * 0.3989422804014327;
  const double height = asset * density;
  const double t18 = smaller(1000000000.0, is16 ? -z : z);
  const double t19 = fma(4.762985994965875e-07, t18, 1.4850207272512522e-05);
  const double t20 = fma(t19, t18, 0.0002264032382474509);
  const double t21 = fma(t20, t18, 0.002199485571349835);
  const double t22 = fma(t21, t18, 0.014984740399973082);
  const double t23 = fma(t22, t18, 0.07455248194186453);
  const double t24 = fma(t23, t18, 0.27403571203787974);
  const double t25 = fma(t24, t18, 0.7358781280710327);
  const double t26 = fma(t25, t18, 1.3878072893492601);
  const double t27 = fma(t26, t18, 1.6749291052242203);
  const double t28 = fma(t27, t18, 1.0);
  const double t29 = fma(4.7629859948490873e-07, t18, 1.485020727610287e-05);
  const double t30 = fma(t29, t18, 0.0002254506406147061);
  const double t31 = fma(t30, t18, 0.0021697851853985563);
  const double t32 = fma(t31, t18, 0.014536695717301146);
  const double t33 = fma(t32, t18, 0.07030204718028008);
  const double t34 = fma(t33, t18, 0.246294295130946);
  const double t35 = fma(t34, t18, 0.6076806970894028);
  const double t36 = fma(t35, t18, 0.9730198458653455);
  const double t37 = fma(t36, t18, 0.7978845608028654);
  const double t38 = 1.0 / fma(t18, t28, t37);
  const double mills_near = t28 * t38;
  const double t39 = smaller(1000000000.0, is16 ? t14 + t14 : deviation);
  const double t40 = t18 + t39;
  const double t41 = fma(fma(fma(4.762985994965875e-07, t40, t19), t40, t20), t40, t21);
  const double t42 = fma(fma(fma(fma(t41, t40, t22), t40, t23), t40, t24), t40, t25);
  const double t43 = fma(fma(t42, t40, t26), t40, t27);
  const double t44 = fma(t39, t43, t28);
  const double t45 = fma(fma(fma(4.7629859948490873e-07, t40, t29), t40, t30), t40, t31);
  const double t46 = fma(fma(fma(fma(t45, t40, t32), t40, t33), t40, t34), t40, t35);
  const double t47 = fma(t46, t40, t36);
  const double t48 = 1.0 / fma(t40, t44, fma(t39, t47, t37));
  const double mills_far = t44 * t48;
  const double t49 = (is17 ? cash : asset) - height * (mills_near + mills_far);
  const double mills_difference = fma(t28, t44 + t47, -t37 * t43) * t38 * (t39 * t48);
  const double time_value = is16 ? t49 : height * mills_difference;
  const double black_price = larger(0.0, sign * asset_less_cash) + time_value;
  const bool is50 = 0.0 < sign;
  const double t51 = density * (is17 ? mills_far : mills_near);
  const double asset_weight = sign * (is50 != (is17 || is16) ? t51 : 1.0 - t51);
  const double t52 = asset_discount * asset_weight;
  const double discounted_density = asset_discount * density;
  const double per_spot = smaller(1e+308, 1.0 / spot);
  const double per_vol = 1.0 / vol;
  const double per_root_expiry = 1.0 / root_expiry;
  const double curvature = per_spot * per_vol * per_root_expiry;
  const double t53 = discounted_density * spot;
  const double t54 = t53 * root_expiry;
  const double dividend_2 = rate - t9;
  const double t55 = height * (is17 ? mills_near : mills_far);
  const double cash_part = sign * (is50 != (is17 && !is16) ? t55 : cash - t55);
  const double t56 = is50 ? dividend_2 * black_price - t9 * cash_part : rate * black_price - t9 * spot * t52;
  const double t57 = nan_if(is8, t56 - times(t53, times(vol * 0.5, per_root_expiry)));
  const double d2_per_vol = times(t13, per_vol) - root_expiry * 0.5;
  const double per_year = per_root_expiry * per_root_expiry;
  const double t58 = per_year * 0.5;
  const double d1_drift = (t9 + vol * vol * 0.5) * 0.5 - times(log_spot_over_strike, t58);
  const double t59 = dividend_2 * t52 - times(discounted_density, times(d1_drift, t12));
  const double t60 = times(times(moneyness, per_year) + (expiry == 0.0 ? t9 : 0.0), per_vol * per_vol);
  const double d1_per_deviation = t60 + 0.5;
  const double t61 = times(times(discounted_density, -1.0 - d1_per_deviation), curvature);
  const double t62 = times(discounted_density, dividend_2 + times(d1_drift, d1_per_deviation) + t58);
  const double d2 = t13 - t15;
  const double t63 = times(times(discounted_density, d1 * d2 - 1.0), curvature * per_vol);

  bsm_outputs<double> out;
  out.price = nan_if(is8, black_price);
  out.delta = nan_if(is8, t52);
  out.gamma = nan_if(is8, times(discounted_density, curvature));
  out.vega = nan_if(is8, t54);
  out.theta = t57;
  out.rho = nan_if(is8, expiry * cash_part);
  out.crho = nan_if(is8, expiry * (spot * t52));
  out.vanna = nan_if(is8, times(discounted_density, -d2_per_vol));
  out.charm = nan_if(is8, t59);
  out.speed = nan_if(is8, t61 * per_spot);
  out.colour = nan_if(is8, times(t62, curvature));
  out.zomma = nan_if(is8, t63);
  out.vomma = nan_if(is8, times(t54, d1 * d2_per_vol));
  out.illegal = is6;
  return out;
}

GPUGREEKS_FUNCTION bsm_outputs<float> bsm(float sign, float spot, float strike, float expiry,
    float vol, float rate, float dividend) {
  const float t1 = fabsf(sign);
  const bool is2 = t1 < 1.0f || 1.0f < t1 || (fabsf(spot) == infinity<float>() || spot <= 0.0f);
  const bool is3 = is2 || (fabsf(strike) == infinity<float>() || strike < 0.0f);
  const bool is4 = is3 || (fabsf(expiry) == infinity<float>() || expiry < 0.0f);
  const bool is5 = is4 || (fabsf(vol) == infinity<float>() || vol < 0.0f) || fabsf(rate) == infinity<float>();
  const bool is6 = is5 || fabsf(dividend) == infinity<float>();
  const bool is7 = is_nan(sign) || is_nan(spot) || is_nan(strike) || is_nan(expiry);
  const bool is8 = is7 || is_nan(vol) || is_nan(rate) || is_nan(dividend) || is6;
  const float log_spot_over_strike = log_ratio(spot, strike);
  const float t9 = rate - dividend;
  const float t10 = -t9 * expiry;
  const float asset_discount = expf((t9 - rate) * expiry);
  const float t11 = (spot - strike) * asset_discount - strike * (asset_discount * expm1f(t10));
  const float asset = spot * asset_discount;
  const float discount = expf(-rate * expiry);
  const float cash = strike * discount;
  const float asset_less_cash = fabsf(log_spot_over_strike) < 0.5f && t10 < 1.0f ? t11 : asset - cash;
  const float moneyness = log_spot_over_strike - t10;
  const float root_expiry = sqrtf(expiry);
  const float deviation = vol * root_expiry;
  const float t12 = 1.0f / deviation;
  const float t13 = times(moneyness, t12);
  const float t14 = fabsf(t13);
  const float t15 = deviation * 0.5f;
  const float z = t14 - t15;
  const bool is16 = z < -0.5f;
  const bool is17 = 0.0f < moneyness;
  const float d1 = t13 + t15;
  const float density = expf(-0.5f * d1 * d1) * 0.3989423f;
  const float height = asset * density;
  const float t18 = smaller(5000.0f, is16 ? -z : z);
  const float t19 = fmaf(0.0021575931f, t18, 0.02722503f);
  const float t20 = fmaf(t19, t18, 0.16073732f);
  const float t21 = fmaf(t20, t18, 0.54500437f);
  const float t22 = fmaf(t21, t18, 1.0653938f);
  const float t23 = fmaf(t22, t18, 1.0f);
  const float t24 = fmaf(0.0021577852f, t18, 0.027213003f);
  const float t25 = fmaf(t24, t18, 0.15671448f);
  const float t26 = fmaf(t25, t18, 0.486681f);
  const float t27 = fmaf(t26, t18, 0.7978846f);
  const float t28 = 1.0f / fmaf(t18, t23, t27);
  const float mills_near = t23 * t28;
  const float t29 = smaller(5000.0f, is16 ? t14 + t14 : deviation);
  const float t30 = t18 + t29;
  const float t31 = fmaf(fmaf(fmaf(0.0021575931f, t30, t19), t30, t20), t30, t21);
  const float t32 = fmaf(t31, t30, t22);
  const float t33 = fmaf(t29, t32, t23);
  const float t34 = fmaf(fmaf(fmaf(0.0021577852f, t30, t24), t30, t25), t30, t26);
  const float t35 = 1.0f / fmaf(t30, t33, fmaf(t29, t34, t27));
  const float mills_far = t33 * t35;
  const float t36 = (is17 ? cash : asset) - height * (mills_near + mills_far);
  const float mills_difference = fmaf(t23, t33 + t34, -t27 * t32) * t28 * (t29 * t35);
  const float time_value = is16 ? t36 : height * mills_difference;
  const float black_price = larger(0.0f, sign * asset_less_cash) + time_value;
  const bool is37 = 0.0f < sign;
  const float t38 = density * (is17 ? mills_far : mills_near);
  const float asset_weight = sign * (is37 != (is17 || is16) ? t38 : 1.0f - t38);
  const float t39 = asset_discount * asset_weight;
  const float discounted_density = asset_discount * density;
  const float per_spot = smaller(3e+38f, 1.0f / spot);
  const float per_vol = 1.0f / vol;
  const float per_root_expiry = 1.0f / root_expiry;
  const float curvature = per_spot * per_vol * per_root_expiry;
  const float t40 = discounted_density * spot;
  const float t41 = t40 * root_expiry;
  const float dividend_2 = rate - t9;
  const float t42 = height * (is17 ? mills_near : mills_far);
  const float cash_part = sign * (is37 != (is17 && !is16) ? t42 : cash - t42);
  const float t43 = is37 ? dividend_2 * black_price - t9 * cash_part : rate * black_price - t9 * spot * t39;
  const float t44 = nan_if(is8, t43 - times(t40, times(vol * 0.5f, per_root_expiry)));
  const float d2_per_vol = times(t13, per_vol) - root_expiry * 0.5f;
  const float per_year = per_root_expiry * per_root_expiry;
  const float t45 = per_year * 0.5f;
  const float d1_drift = (t9 + vol * vol * 0.5f) * 0.5f - times(log_spot_over_strike, t45);
  const float t46 = dividend_2 * t39 - times(discounted_density, times(d1_drift, t12));
  const float t47 = times(moneyness, per_year) + (expiry == 0.0f ? t9 : 0.0f);
  const float d1_per_deviation = times(t47, per_vol * per_vol) + 0.5f;
  const float t48 = times(times(discounted_density, -1.0f - d1_per_deviation), curvature);
  const float t49 = times(discounted_density, dividend_2 + times(d1_drift, d1_per_deviation) + t45);
  const float d2 = t13 - t15;
  const float t50 = times(times(discounted_density, d1 * d2 - 1.0f), curvature * per_vol);

  bsm_outputs<float> out;
  out.price = nan_if(is8, black_price);
  out.delta = nan_if(is8, t39);
  out.gamma = nan_if(is8, times(discounted_density, curvature));
  out.vega = nan_if(is8, t41);
  out.theta = t44;
  out.rho = nan_if(is8, expiry * cash_part);
  out.crho = nan_if(is8, expiry * (spot * t39));
  out.vanna = nan_if(is8, times(discounted_density, -d2_per_vol));
  out.charm = nan_if(is8, t46);
  out.speed = nan_if(is8, t48 * per_spot);
  out.colour = nan_if(is8, times(t49, curvature));
  out.zomma = nan_if(is8, t50);
  out.vomma = nan_if(is8, times(t41, d1 * d2_per_vol));
  out.illegal = is6;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_BSM_CUH

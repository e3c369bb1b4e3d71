// gpugreeks::black76, for float and double, on the device and on the host.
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

#ifndef GPUGREEKS_BLACK76_CUH
#define GPUGREEKS_BLACK76_CUH

namespace gpugreeks {

template <typename T> struct black76_outputs {
  T price, delta, gamma, vega, theta, rho, crho, vanna, charm, speed, colour, zomma, vomma;
  bool illegal;  // an input broke a rule, and every output is NaN
};

GPUGREEKS_FUNCTION black76_outputs<double> black76(double sign, double forward, double strike,
    double expiry, double vol, double rate) {
  const double t1 = fabs(sign);
  const bool is2 = t1 < 1.0 || 1.0 < t1 || (fabs(forward) == infinity<double>() || forward <= 0.0);
  const bool is3 = is2 || (fabs(strike) == infinity<double>() || strike < 0.0);
  const bool is4 = is3 || (fabs(expiry) == infinity<double>() || expiry < 0.0);
  const bool is5 = is4 || (fabs(vol) == infinity<double>() || vol < 0.0) || fabs(rate) == infinity<double>();
  const bool is6 = is_nan(sign) || is_nan(forward) || is_nan(strike) || is_nan(expiry);
  const bool is7 = is6 || is_nan(vol) || is_nan(rate) || is5;
  const double log_spot_over_strike = log_ratio(forward, strike);
  const double t8 = -rate;
  const double asset_discount = exp(t8 * expiry);
  const double asset = forward * asset_discount;
  const double cash = strike * asset_discount;
  const double asset_less_cash = fabs(log_spot_over_strike) < 0.5 && 0.0 < 1.0 ? (forward - strike) * asset_discount : asset - cash;
  const double t9 = sqrt(expiry);
  const double t10 = vol * t9;
  const double t11 = 1.0 / t10;
  const double t12 = times(log_spot_over_strike, t11);
  const double t13 = fabs(t12);
  const double t14 = t10 * 0.5;
  const double z = t13 - t14;
  const bool is15 = z < -0.5;
  const bool is16 = 0.0 < log_spot_over_strike;
  const double d1 = t12 + t14;
  const double density = exp(-0.5 * d1 * d1) * 0.3989422804014327;
  const double height = asset * density;
  const double t17 = smaller(1000000000.0, is15 ? -z : z);
  const double t18 = fma(4.762985994965875e-07, t17, 1.4850207272512522e-05);
  const double t19 = fma(t18, t17, 0.0002264032382474509);
  const double t20 = fma(t19, t17, 0.002199485571349835);
  const double t21 = fma(t20, t17, 0.014984740399973082);
  const double t22 = fma(t21, t17, 0.07455248194186453);
  const double t23 = fma(t22, t17, 0.27403571203787974);
  const double t24 = fma(t23, t17, 0.7358781280710327);
  const double t25 = fma(t24, t17, 1.3878072893492601);
  const double t26 = fma(t25, t17, 1.6749291052242203);
  const double t27 = fma(t26, t17, 1.0);
  const double t28 = fma(4.7629859948490873e-07, t17, 1.485020727610287e-05);
  const double t29 = fma(t28, t17, 0.0002254506406147061);
  const double t30 = fma(t29, t17, 0.0021697851853985563);
  const double t31 = fma(t30, t17, 0.014536695717301146);
  const double t32 = fma(t31, t17, 0.07030204718028008);
  const double t33 = fma(t32, t17, 0.246294295130946);
  const double t34 = fma(t33, t17, 0.6076806970894028);
  const double t35 = fma(t34, t17, 0.9730198458653455);
  const double t36 = fma(t35, t17, 0.7978845608028654);
  const double t37 = 1.0 / fma(t17, t27, t36);
  const double mills_near = t27 * t37;
  const double t38 = smaller(1000000000.0, is15 ? t13 + t13 : t10);
  const double t39 = t17 + t38;
  const double t40 = fma(fma(fma(4.762985994965875e-07, t39, t18), t39, t19), t39, t20);
  const double t41 = fma(fma(fma(fma(t40, t39, t21), t39, t22), t39, t23), t39, t24);
  const double t42 = fma(fma(t41, t39, t25), t39, t26);
  const double t43 = fma(t38, t42, t27);
  const double t44 = fma(fma(fma(4.7629859948490873e-07, t39, t28), t39, t29), t39, t30);
  const double t45 = fma(fma(fma(fma(t44, t39, t31), t39, t32), t39, t33), t39, t34);
  const double t46 = fma(t45, t39, t35);
  const double t47 = 1.0 / fma(t39, t43, fma(t38, t46, t36));
  const double mills_far = t43 * t47;
  const double t48 = (is16 ? cash : asset) - height * (mills_near + mills_far);
  const double mills_difference = fma(t27, t43 + t46, -t36 * t42) * t37 * (t38 * t47);
  const double time_value = is15 ? t48 : height * mills_difference;
  const double black_price = larger(0.0, sign * asset_less_cash) + time_value;
  const double t49 = density * (is16 ? mills_far : mills_near);
  const double asset_weight = sign * ((0.0 < sign) != (is16 || is15) ? t49 : 1.0 - t49);
  const double black_price_by_spot = asset_weight * asset_discount;
  const double t50 = sign * d1;
  const double t51 = exp(-0.5 * t50 * t50) * 0.3989422804014327;
  const double log_spot_over_strike_by_spot = 1.0 / forward;
  const double d1_by_spot = times(log_spot_over_strike_by_spot, t11);
  const double t52 = sign * d1_by_spot;
  const double asset_weight_by_spot = sign * times(t51, t52);
  const double black_price_by_spot_spot = asset_discount * asset_weight_by_spot;
  const double black_price_by_vol = height * t9;
  const double asset_discount_by_expiry = asset_discount * t8;
  const double asset_by_expiry = forward * asset_discount_by_expiry;
  const double d2 = t12 - t14;
  const double t53 = sign * d2;
  const double t54 = exp(-0.5 * t53 * t53) * 0.3989422804014327 * mills(fabs(t53));
  const double t55 = -sign * (0.0 < t53 ? 1.0 - t54 : t54);
  const double cash_by_expiry = strike * asset_discount_by_expiry;
  const double t56 = vol * (0.5 * (1.0 / t9));
  const double black_price_by_expiry = asset_weight * asset_by_expiry + t55 * cash_by_expiry + times(height, t56);
  const double asset_discount_by_rate = asset_discount * -expiry;
  const double asset_by_rate = forward * asset_discount_by_rate;
  const double cash_by_rate = strike * asset_discount_by_rate;
  const double black_price_by_rate = asset_weight * asset_by_rate + t55 * cash_by_rate;
  const double t57 = -(t11 * t11);
  const double t58 = t57 * t9;
  const double d1_by_vol = times(log_spot_over_strike, t58) + 0.5 * t9;
  const double t59 = sign * d1_by_vol;
  const double asset_weight_by_vol = sign * times(t51, t59);
  const double black_price_by_spot_vol = asset_discount * asset_weight_by_vol;
  const double t60 = t57 * t56;
  const double d1_by_expiry = times(log_spot_over_strike, t60) + 0.5 * t56;
  const double t61 = sign * d1_by_expiry;
  const double asset_weight_by_expiry = sign * times(t51, t61);
  const double black_price_by_spot_expiry = asset_discount * asset_weight_by_expiry + asset_weight * asset_discount_by_expiry;
  const double t62 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot;
  const double log_spot_over_strike_by_spot_spot = -t62;
  const double d1_by_spot_spot = times(log_spot_over_strike_by_spot_spot, t11);
  const double t63 = times(times(t51, -times(t50, t52)), t52) + times(t51, sign * d1_by_spot_spot);
  const double asset_weight_by_spot_spot = sign * t63;
  const double black_price_by_spot_spot_spot = asset_discount * asset_weight_by_spot_spot;
  const double d1_by_spot_expiry = times(log_spot_over_strike_by_spot, t60);
  const double t64 = times(times(t51, -times(t50, t61)), t52) + times(t51, sign * d1_by_spot_expiry);
  const double asset_weight_by_spot_expiry = sign * t64;
  const double black_price_by_spot_spot_expiry = asset_weight_by_spot * asset_discount_by_expiry + asset_discount * asset_weight_by_spot_expiry;
  const double d1_by_spot_vol = times(log_spot_over_strike_by_spot, t58);
  const double t65 = times(times(t51, -times(t50, t59)), t52) + times(t51, sign * d1_by_spot_vol);
  const double asset_weight_by_spot_vol = sign * t65;
  const double black_price_by_spot_spot_vol = asset_discount * asset_weight_by_spot_vol;
  const double density_by_vol = times(density, -times(d1, d1_by_vol));
  const double height_by_vol = asset * density_by_vol;
  const double black_price_by_vol_vol = t9 * height_by_vol;

  black76_outputs<double> out;
  out.price = nan_if(is7, black_price);
  out.delta = nan_if(is7, black_price_by_spot);
  out.gamma = nan_if(is7, black_price_by_spot_spot);
  out.vega = nan_if(is7, black_price_by_vol);
  out.theta = nan_if(is7, -black_price_by_expiry);
  out.rho = nan_if(is7, black_price_by_rate);
  out.crho = nan_if(is7, 0.0);
  out.vanna = nan_if(is7, black_price_by_spot_vol);
  out.charm = nan_if(is7, -black_price_by_spot_expiry);
  out.speed = nan_if(is7, black_price_by_spot_spot_spot);
  out.colour = nan_if(is7, -black_price_by_spot_spot_expiry);
  out.zomma = nan_if(is7, black_price_by_spot_spot_vol);
  out.vomma = nan_if(is7, black_price_by_vol_vol);
  out.illegal = is5;
  return out;
}

GPUGREEKS_FUNCTION black76_outputs<float> black76(float sign, float forward, float strike,
    float expiry, float vol, float rate) {
  const float t1 = fabsf(sign);
  const bool is2 = t1 < 1.0f || 1.0f < t1 || (fabsf(forward) == infinity<float>() || forward <= 0.0f);
  const bool is3 = is2 || (fabsf(strike) == infinity<float>() || strike < 0.0f);
  const bool is4 = is3 || (fabsf(expiry) == infinity<float>() || expiry < 0.0f);
  const bool is5 = is4 || (fabsf(vol) == infinity<float>() || vol < 0.0f) || fabsf(rate) == infinity<float>();
  const bool is6 = is_nan(sign) || is_nan(forward) || is_nan(strike) || is_nan(expiry);
  const bool is7 = is6 || is_nan(vol) || is_nan(rate) || is5;
  const float log_spot_over_strike = log_ratio(forward, strike);
  const float t8 = -rate;
  const float asset_discount = expf(t8 * expiry);
  const float asset = forward * asset_discount;
  const float cash = strike * asset_discount;
  const float asset_less_cash = fabsf(log_spot_over_strike) < 0.5f && 0.0f < 1.0f ? (forward - strike) * asset_discount : asset - cash;
  const float t9 = sqrtf(expiry);
  const float t10 = vol * t9;
  const float t11 = 1.0f / t10;
  const float t12 = times(log_spot_over_strike, t11);
  const float t13 = fabsf(t12);
  const float t14 = t10 * 0.5f;
  const float z = t13 - t14;
  const bool is15 = z < -0.5f;
  const bool is16 = 0.0f < log_spot_over_strike;
  const float d1 = t12 + t14;
  const float density = expf(-0.5f * d1 * d1) * 0.3989423f;
  const float height = asset * density;
  const float t17 = smaller(5000.0f, is15 ? -z : z);
  const float t18 = fmaf(0.0021575931f, t17, 0.02722503f);
  const float t19 = fmaf(t18, t17, 0.16073732f);
  const float t20 = fmaf(t19, t17, 0.54500437f);
  const float t21 = fmaf(t20, t17, 1.0653938f);
  const float t22 = fmaf(t21, t17, 1.0f);
  const float t23 = fmaf(0.0021577852f, t17, 0.027213003f);
  const float t24 = fmaf(t23, t17, 0.15671448f);
  const float t25 = fmaf(t24, t17, 0.486681f);
  const float t26 = fmaf(t25, t17, 0.7978846f);
  const float t27 = 1.0f / fmaf(t17, t22, t26);
  const float mills_near = t22 * t27;
  const float t28 = smaller(5000.0f, is15 ? t13 + t13 : t10);
  const float t29 = t17 + t28;
  const float t30 = fmaf(fmaf(fmaf(0.0021575931f, t29, t18), t29, t19), t29, t20);
  const float t31 = fmaf(t30, t29, t21);
  const float t32 = fmaf(t28, t31, t22);
  const float t33 = fmaf(fmaf(fmaf(0.0021577852f, t29, t23), t29, t24), t29, t25);
  const float t34 = 1.0f / fmaf(t29, t32, fmaf(t28, t33, t26));
  const float mills_far = t32 * t34;
  const float t35 = (is16 ? cash : asset) - height * (mills_near + mills_far);
  const float mills_difference = fmaf(t22, t32 + t33, -t26 * t31) * t27 * (t28 * t34);
  const float time_value = is15 ? t35 : height * mills_difference;
  const float black_price = larger(0.0f, sign * asset_less_cash) + time_value;
  const float t36 = density * (is16 ? mills_far : mills_near);
  const float asset_weight = sign * ((0.0f < sign) != (is16 || is15) ? t36 : 1.0f - t36);
  const float black_price_by_spot = asset_weight * asset_discount;
  const float t37 = sign * d1;
  const float t38 = expf(-0.5f * t37 * t37) * 0.3989423f;
  const float log_spot_over_strike_by_spot = 1.0f / forward;
  const float d1_by_spot = times(log_spot_over_strike_by_spot, t11);
  const float t39 = sign * d1_by_spot;
  const float asset_weight_by_spot = sign * times(t38, t39);
  const float black_price_by_spot_spot = asset_discount * asset_weight_by_spot;
  const float black_price_by_vol = height * t9;
  const float asset_discount_by_expiry = asset_discount * t8;
  const float asset_by_expiry = forward * asset_discount_by_expiry;
  const float d2 = t12 - t14;
  const float t40 = sign * d2;
  const float t41 = expf(-0.5f * t40 * t40) * 0.3989423f * mills(fabsf(t40));
  const float t42 = -sign * (0.0f < t40 ? 1.0f - t41 : t41);
  const float cash_by_expiry = strike * asset_discount_by_expiry;
  const float t43 = vol * (0.5f * (1.0f / t9));
  const float black_price_by_expiry = asset_weight * asset_by_expiry + t42 * cash_by_expiry + times(height, t43);
  const float asset_discount_by_rate = asset_discount * -expiry;
  const float asset_by_rate = forward * asset_discount_by_rate;
  const float cash_by_rate = strike * asset_discount_by_rate;
  const float black_price_by_rate = asset_weight * asset_by_rate + t42 * cash_by_rate;
  const float t44 = -(t11 * t11);
  const float t45 = t44 * t9;
  const float d1_by_vol = times(log_spot_over_strike, t45) + 0.5f * t9;
  const float t46 = sign * d1_by_vol;
  const float asset_weight_by_vol = sign * times(t38, t46);
  const float black_price_by_spot_vol = asset_discount * asset_weight_by_vol;
  const float t47 = t44 * t43;
  const float d1_by_expiry = times(log_spot_over_strike, t47) + 0.5f * t43;
  const float t48 = sign * d1_by_expiry;
  const float asset_weight_by_expiry = sign * times(t38, t48);
  const float black_price_by_spot_expiry = asset_discount * asset_weight_by_expiry + asset_weight * asset_discount_by_expiry;
  const float t49 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot;
  const float log_spot_over_strike_by_spot_spot = -t49;
  const float d1_by_spot_spot = times(log_spot_over_strike_by_spot_spot, t11);
  const float t50 = times(times(t38, -times(t37, t39)), t39) + times(t38, sign * d1_by_spot_spot);
  const float asset_weight_by_spot_spot = sign * t50;
  const float black_price_by_spot_spot_spot = asset_discount * asset_weight_by_spot_spot;
  const float d1_by_spot_expiry = times(log_spot_over_strike_by_spot, t47);
  const float t51 = times(times(t38, -times(t37, t48)), t39) + times(t38, sign * d1_by_spot_expiry);
  const float asset_weight_by_spot_expiry = sign * t51;
  const float black_price_by_spot_spot_expiry = asset_weight_by_spot * asset_discount_by_expiry + asset_discount * asset_weight_by_spot_expiry;
  const float d1_by_spot_vol = times(log_spot_over_strike_by_spot, t45);
  const float t52 = times(times(t38, -times(t37, t46)), t39) + times(t38, sign * d1_by_spot_vol);
  const float asset_weight_by_spot_vol = sign * t52;
  const float black_price_by_spot_spot_vol = asset_discount * asset_weight_by_spot_vol;
  const float density_by_vol = times(density, -times(d1, d1_by_vol));
  const float height_by_vol = asset * density_by_vol;
  const float black_price_by_vol_vol = t9 * height_by_vol;

  black76_outputs<float> out;
  out.price = nan_if(is7, black_price);
  out.delta = nan_if(is7, black_price_by_spot);
  out.gamma = nan_if(is7, black_price_by_spot_spot);
  out.vega = nan_if(is7, black_price_by_vol);
  out.theta = nan_if(is7, -black_price_by_expiry);
  out.rho = nan_if(is7, black_price_by_rate);
  out.crho = nan_if(is7, 0.0f);
  out.vanna = nan_if(is7, black_price_by_spot_vol);
  out.charm = nan_if(is7, -black_price_by_spot_expiry);
  out.speed = nan_if(is7, black_price_by_spot_spot_spot);
  out.colour = nan_if(is7, -black_price_by_spot_spot_expiry);
  out.zomma = nan_if(is7, black_price_by_spot_spot_vol);
  out.vomma = nan_if(is7, black_price_by_vol_vol);
  out.illegal = is5;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_BLACK76_CUH
